"""Stored results and the ways to see them: tables, field files, plots, report and viewer."""
