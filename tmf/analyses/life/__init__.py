"""Initiation and crack growth: a history in, lives out. Nothing here knows where the history came from."""
