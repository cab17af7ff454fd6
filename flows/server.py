"""Prefect's embedded server: started, watched and stopped from here, and run by `server_process`.

Prefect would start one itself, but that one has no password, shares a database between runs, prints to the
terminal, and is left behind when its parent is killed.
"""

import atexit
import base64
import os
import secrets
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

from filelock import FileLock

from tmf.errors import SolveError

START_S = 120.0  # a start takes seconds, but a busy machine or a network disk can make it many
_ANSWER_S = 20.0  # for a server that has been up before
_RESTARTS = 5
_COMMAND = [sys.executable, "-P", "-m", "tmf.flows.server_process"]
_CURE = "Check that the temporary folder is writable, or set PREFECT_API_URL to a server of your own."


class Server:
    """Starts at once and comes up in the background, by the `way` "quick" or "public".

    If it dies once it is up, it starts again on the same port and database, so a run in progress goes on.
    """

    def __init__(self, way: str) -> None:
        self.way, self.password = way, f"tmf:{secrets.token_urlsafe(32)}"
        self.was_up = self._stopped = False
        self._guard, self._owner = threading.Lock(), os.getpid()
        try:
            self.home = Path(tempfile.mkdtemp(prefix="tmf-prefect-"))  # only its owner can enter it
            self._lifeline = FileLock(self.home / "parent", thread_local=False)
            self._lifeline.acquire()
            self.process = self._launch()
        except OSError as error:
            raise SolveError(f"Prefect's embedded server did not start: {error}. {_CURE}") from None
        atexit.register(self.stop)
        self._keeper = threading.Thread(target=self._keep_up, daemon=True)
        self._keeper.start()

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self._port()}/api"

    def fault(self, seconds: float) -> str | None:
        """Wait until it serves, or else say why it does not. Raises TimeoutError if it stays silent."""
        deadline = time.monotonic() + seconds
        while self._keeper.is_alive():
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            try:
                status = self._ask(left)
            except (OSError, ValueError, HTTPException):
                time.sleep(0.05)
                continue
            self.was_up |= status == 200
            return None if status == 200 else f"it answered with HTTP status {status}"
        log = self.home / "log"
        said = log.read_text(encoding="utf-8", errors="replace").strip() if log.exists() else ""
        return said.rpartition("\n")[2] or "it gave no reason"

    def stop(self) -> None:
        if os.getpid() != self._owner:  # a fork of the caller
            return
        with self._guard:
            self._stopped = True
            self.process.kill()
        self.process.wait()
        self._lifeline.release()
        shutil.rmtree(self.home, ignore_errors=True)
        atexit.unregister(self.stop)

    def _launch(self) -> "subprocess.Popen[bytes]":
        # The user's database and profile are not this server's, and it needs no proxy or certificate.
        foreign = ("PREFECT_", "SSL_CERT_", "SSLKEYLOGFILE")
        inherited = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        with (self.home / "log").open("wb") as log:
            return subprocess.Popen(
                [*_COMMAND, self.way, str(self.home)],
                # Other users can read a command line, but not an environment.
                env=inherited | {"PREFECT_SERVER_API_AUTH_STRING": self.password, "no_proxy": "*"},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C is the parent's to handle
            )

    def _keep_up(self) -> None:
        for _ in range(_RESTARTS):
            self.process.wait()
            with self._guard:
                if self._stopped or not self.was_up:
                    return
                try:
                    self.process = self._launch()
                except OSError:
                    return
        self.process.wait()

    def _port(self) -> int:
        return int((self.home / "port").read_text(encoding="utf-8"))

    def _ask(self, seconds: float) -> int:
        """The status of a request that needs the password and the database."""
        headers = {"Authorization": f"Basic {base64.b64encode(self.password.encode()).decode()}"}
        with closing(HTTPConnection("127.0.0.1", self._port(), timeout=seconds)) as connection:
            connection.request("POST", "/api/flow_runs/count", headers=headers)
            return connection.getresponse().status


class Embedded:
    """The one server that the runs of this process share."""

    def __init__(self) -> None:
        self._server: Server | None = None
        self._lock = threading.Lock()

    def begin(self) -> None:
        """Let it come up in the background."""
        with self._lock:
            self._server = self._server or Server("quick")

    def cancel(self) -> None:
        """Stop one that was begun and has not been needed."""
        with self._lock:
            if self._server and not self._server.was_up:
                self._discard()

    def ready(self) -> Server:
        """A server that answers. One that no longer does is replaced."""
        with self._lock:
            if self._server and self._server.was_up:
                try:
                    if not self._server.fault(_ANSWER_S):
                        return self._server
                except TimeoutError:
                    pass
                self._discard()
            for way in ("quick", "public"):
                server = self._server = self._server or Server(way)
                try:
                    if not (fault := server.fault(START_S)):
                        return server
                except TimeoutError:
                    fault = f"it did not answer within {START_S:g} s"
                    self._discard()
                    break
                self._discard()
            raise SolveError(f"Prefect's embedded server did not start: {fault}. {_CURE}")

    def _discard(self) -> None:
        if self._server:
            self._server.stop()
        self._server = None


embedded = Embedded()


def begin_if_needed() -> None:
    """Unless Prefect's settings seem to name a server of the user's."""
    if not _may_name_a_server():
        embedded.begin()


def _may_name_a_server() -> bool:
    """A guess, since asking Prefect takes the seconds of its import. A wrong one only costs time."""
    home = os.environ.get("PREFECT_HOME", "~/.prefect")
    for name in (os.environ.get("PREFECT_PROFILES_PATH", f"{home}/profiles.toml"), ".env"):
        with suppress(OSError, RuntimeError):
            if b"PREFECT_API_URL" in Path(name).expanduser().read_bytes():
                return True
    return bool(os.environ.get("PREFECT_API_URL"))
