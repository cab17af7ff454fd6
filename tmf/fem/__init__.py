"""Finite elements: meshes, heat conduction, stress and the linear solver. Knows nothing of fatigue."""
