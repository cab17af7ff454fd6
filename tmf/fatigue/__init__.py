"""Crack initiation: strain-life curves, multiaxial measures and life models. Arrays in, arrays out."""
