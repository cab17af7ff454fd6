"""Example meshes with their studies, which `tmf init` copies."""
