"""Sentences, tables, charts and sketches of a specimen's result. No stored stage depends on this folder."""
