"""Compiling the hot loops with Numba. Knows nothing of physics."""
