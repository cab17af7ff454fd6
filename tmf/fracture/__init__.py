"""Crack growth: K solutions, growth laws, creep parameters and the crack integrator."""
