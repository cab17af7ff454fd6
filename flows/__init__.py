"""Prefect flows and tasks: the only code that imports Prefect or Dask.

`searches` holds the flows, `tasks` their cases, and `artifacts` what a server shows of a run. The API enters
at `runtime`, which gives a flow its `server`, `connection` and `workers`, and restores the caller's
`process_state`.
"""
