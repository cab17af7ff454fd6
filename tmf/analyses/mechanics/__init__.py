"""Heat and stress by finite elements: a study in, a history out."""
