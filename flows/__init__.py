"""Prefect flows and tasks: the only code that imports Prefect or Dask."""

import os

# Prefect reads these when it is imported. It sends usage data unless told not to.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
