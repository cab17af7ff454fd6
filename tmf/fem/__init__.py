"""Finite elements: meshes, heat conduction, plasticity and the linear solver. Knows nothing of fatigue."""
