"""Prefect flows and tasks: the only code that imports Prefect or Dask.

`searches` holds the flows, `tasks` their cases, and `showing` what a server shows of a run. The API enters
at `runtime`, which gives a flow its `server`, `connection` and `workers`, and spares the caller's
`surroundings`.
"""
