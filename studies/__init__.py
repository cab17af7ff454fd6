"""Example studies, which `tmf init` copies."""
