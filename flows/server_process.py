"""The process of Prefect's embedded server. It listens on 127.0.0.1 only, and cannot outlive its parent.

Its arguments are the way to start and its home folder. There the parent holds a lock on `parent`, and
reads `port`.
"""

import gc
import os
import runpy
import shutil
import socket
import sys
import threading
from contextlib import suppress
from pathlib import Path

from filelock import FileLock


def _quick(listener: socket.socket, database: Path) -> None:
    """Through Prefect's internals, since `_public` takes three times as long and every search would wait."""
    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"
    gc.disable()  # collecting while so many classes are defined is a quarter of the start-up
    import uvicorn
    from prefect.server.api.server import create_app

    if not database.exists():
        _create_tables(database)

    app = create_app(ephemeral=True, webserver_only=True, final=True)  # no automation needs its services
    gc.freeze()
    gc.enable()
    uvicorn.Server(uvicorn.Config(app, log_level="critical")).run([listener])


def _create_tables(path: Path) -> None:
    """From Prefect's internal models. Its public way is to replay every migration, which takes 8 s."""
    from prefect.server.database import orm_models
    from sqlalchemy import create_engine, schema

    with create_engine(f"sqlite:///{path}").begin() as database:
        database.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in orm_models.Base.metadata.tables.values():
            database.execute(schema.CreateTable(table))
            for index in table.indexes:  # Prefect declares some of them twice
                database.execute(schema.CreateIndex(index, if_not_exists=True))


def _public(listener: socket.socket) -> None:
    """`prefect server start`, for a release of Prefect whose internals have moved."""
    port = listener.getsockname()[1]
    listener.close()
    sys.argv = ["prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
    runpy.run_module("prefect", run_name="__main__")


def _leave_with_parent(home: Path) -> None:
    # The system frees the lock when the parent dies. Waiting on a pipe at standard input would do as well,
    # but on Windows that hangs the import of NumPy.
    with suppress(OSError):
        FileLock(home / "parent").acquire(poll_interval=0.2).lock.release()
    os.chdir(home.parent)
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def _listener(note: Path) -> socket.socket:
    """On a free port, or after a restart on the one that the clients know."""
    known = int(note.read_text(encoding="utf-8")) if note.exists() else 0
    listener = socket.create_server(("127.0.0.1", known))
    if not known:
        note.write_text(str(listener.getsockname()[1]), encoding="utf-8")
    return listener


def main(way: str, home: Path) -> None:
    listener, database = _listener(home / "port"), home / "prefect.db"
    os.chdir(home)
    threading.Thread(target=_leave_with_parent, args=[home], daemon=True).start()
    os.environ.update(
        DO_NOT_TRACK="1",
        PREFECT_HOME=str(home),
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{database}",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        # Nobody can look at this server's history, so it keeps none.
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED="false",
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED="false",
        PREFECT_LOGGING_LEVEL="CRITICAL",
    )
    if way == "quick":
        _quick(listener, database)
    else:
        _public(listener)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
