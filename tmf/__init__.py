"""Thermo-mechanical fatigue."""
