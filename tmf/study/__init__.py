"""The schema and the readers: the only place that sees users' text and units."""
