"""Crack initiation: strain-life curves, multiaxial measures and cycle counting. Arrays in, arrays out."""
