"""Whether a mesh is fine enough for its transient: an estimate of its error, and what would cure it."""
