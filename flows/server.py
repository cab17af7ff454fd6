"""Prefect's embedded server, in a process of its own that cannot outlive the run.

Prefect would start one itself, but that one shares a database between runs, prints to the terminal,
and is left behind when its parent is killed.
"""

import atexit
import gc
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

from tmf.errors import SolveError


class EmbeddedServer:
    """Starts at once and comes up in the background. It listens on 127.0.0.1 only."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._url = ""
        atexit.register(self.stop)

    def url(self) -> str:
        """The address of its API, once it is up."""
        assert self._process.stdout
        self._url = self._url or self._process.stdout.readline().strip()
        if not self._url.startswith("http"):
            raise SolveError(
                f"Prefect's embedded server did not start: {self._url or 'it gave no reason'}. Check that "
                "the temporary folder is writable, or set PREFECT_API_URL to a server of your own."
            )
        return self._url

    def stop(self) -> None:
        assert self._process.stdin
        self._process.stdin.close()
        self._process.wait()


def _serve(home: str) -> None:
    for name in [name for name in os.environ if name.startswith("PREFECT_")]:
        del os.environ[name]  # the user's database and profile are not this server's
    os.environ.update(
        PREFECT_HOME=home,
        PREFECT_SERVER_DATABASE_CONNECTION_URL=f"sqlite+aiosqlite:///{Path(home, 'prefect.db')}",
        PREFECT_SERVER_ANALYTICS_ENABLED="false",
        PREFECT_SERVER_REGISTER_BLOCKS_ON_START="false",
        PREFECT_SERVER_DATABASE_MIGRATE_ON_START="false",
        # Nobody can look at this server's history, so it keeps none.
        PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED="false",
        PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_ENABLED="false",
        PREFECT_LOGGING_LEVEL="CRITICAL",
    )
    gc.disable()  # collecting while so many classes are defined is a quarter of the start-up
    import uvicorn
    from prefect.server.api.server import create_app

    _create_tables(Path(home, "prefect.db"))
    listener = socket.create_server(("127.0.0.1", 0))

    class Announcing(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            gc.freeze()
            gc.enable()
            print(f"http://127.0.0.1:{listener.getsockname()[1]}/api", flush=True)

    Announcing(uvicorn.Config(create_app(ephemeral=True, final=True), log_level="critical")).run([listener])


def _create_tables(path: Path) -> None:
    """A new database can have today's tables at once; replaying Prefect's migrations takes 8 s."""
    from prefect.server.database import orm_models
    from sqlalchemy import create_engine, schema

    with create_engine(f"sqlite:///{path}").begin() as database:
        database.exec_driver_sql("PRAGMA synchronous = OFF")
        for table in orm_models.Base.metadata.tables.values():
            database.execute(schema.CreateTable(table))
            for index in table.indexes:  # Prefect declares some of them twice
                database.execute(schema.CreateIndex(index, if_not_exists=True))


def _main() -> None:
    home = tempfile.mkdtemp(prefix="tmf-prefect-")

    def leave() -> None:
        shutil.rmtree(home, ignore_errors=True)
        os._exit(0)

    def leave_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the parent closes the pipe, or dies
        leave()

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        os.chdir(home)
        _serve(home)
    except Exception as error:
        print(repr(error), flush=True)
    finally:
        leave()


if __name__ == "__main__":
    _main()
