"""Proxies, certificates and passwords. Every server and proxy is on this machine's loopback."""

import base64
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.request import getproxies

import httpx
import pytest

from helpers import ROOT, settings
from tmf.cli import main
from tmf.errors import InputError
from tmf.flows import connection, on_worker

pytestmark = [pytest.mark.xdist_group("flows"), pytest.mark.usefixtures("no_pictures")]

TWO = {"creep.growth_law": "mean", "sweep.cylinder.pressure_MPa": [12.0, 15.0]}


@pytest.fixture(autouse=True)
def _no_proxies(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture
def closed():
    """A port of ours that refuses connections."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{held.getsockname()[1]}"


class Guarded(BaseHTTPRequestHandler):
    """Like Prefect's server, it admits only its user, except to the health check."""

    def do_POST(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        admitted = self.headers["Authorization"] == "Basic " + base64.b64encode(b"ann:se@cret").decode()
        status, body = (200, b"[]") if admitted or self.path.endswith("/health") else (401, b"{}")
        if "csrf" in self.path and admitted:
            status, body = 422, b'{"detail": "CSRF protection is disabled."}'
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST

    def log_message(self, *_):
        pass


@pytest.fixture
def guarded():
    with HTTPServer(("127.0.0.1", 0), Guarded) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def sweep(out, chosen):
    from tmf.flows import searches  # noqa: F401  (it imports Prefect without its side effects)

    from prefect.settings import temporary_settings  # isort: skip

    study = ROOT / "studies" / "boiler-header.toml"
    with temporary_settings(chosen):
        return main(["sweep", str(study), "--no-report", "--out", str(out), *map(str, settings(TWO))])


BROKEN = [
    {"ALL_PROXY": "socks5://{}"},
    {"https_proxy": "socks4://{}"},
    {"http_proxy": "http://{}", "no_proxy": "127.0.0.10"},
    {"http_proxy": "http://{}", "no_proxy": "localhost,[::1]"},
    {"NO_PROXY": "::1/128"},
    {"HTTP_PROXY": "http://{}:port"},
    {"SSL_CERT_FILE": "no-such-file.pem"},
    {"SSL_CERT_FILE": __file__},
    {"SSLKEYLOGFILE": "no-such-folder/keys"},
]


@pytest.mark.parametrize("variables", BROKEN, ids=range(len(BROKEN)))
def test_loopback_is_reached_directly_and_the_environment_given_back(variables, guarded, closed, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value.format(closed))
    before = dict(os.environ)
    with connection.route_to(f"http://{guarded}/api"):
        assert httpx.get(f"http://{guarded}/api/health").status_code == 200
    assert on_worker.open_route("run", connection.LOOPBACK) is None
    assert httpx.get(f"http://{guarded}/api/health").status_code == 200
    on_worker.close_route("run")
    assert dict(os.environ) == before


def test_a_sweep_runs_with_all_of_them_broken(closed, tmp_path, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", f"socks5://{closed}")
    monkeypatch.setenv("no_proxy", "[::1]")
    monkeypatch.setenv("SSL_CERT_FILE", missing := str(tmp_path / "none.pem"))
    assert sweep(tmp_path, {"PREFECT_API_SSL_CERT_FILE": missing}) == 0


def test_a_server_behind_a_proxy_keeps_it_or_is_told_why_not(closed, monkeypatch):
    monkeypatch.setattr(connection, "_is_loopback", lambda _host: False)
    monkeypatch.setenv("ALL_PROXY", f"socks4://ann:secret@{closed}")
    with pytest.raises(InputError, match="ALL_PROXY") as refusal, connection.route_to(connection.LOOPBACK):
        pass
    assert "secret" not in str(refusal.value)
    monkeypatch.setenv("HTTP_PROXY", f"http://{closed}")
    monkeypatch.setenv("NO_PROXY", "[::1]")
    with connection.route_to(connection.LOOPBACK):
        assert getproxies()["http"] == f"http://{closed}" and "all" not in getproxies()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("http://{guarded}/api", "PREFECT_API_AUTH_STRING"),
        ("http://ann:secret@{guarded}/api", "refuses the one given"),
        ("http://ann:secret@{closed}/api?token=secret", "no Prefect server answers at http://127.0.0.1:"),
        ("http://127.0.0.1:secret/x@{closed}/api", "is not an address"),
        ("ann:secret@{closed}/api", "is not an address"),
        ("https://ann:secret@{closed}/api", "No certificate can be read"),
    ],
)
def test_a_server_that_cannot_be_used_gets_one_line_with_no_secret(
    url, words, guarded, closed, tmp_path, capfd
):
    chosen = {"PREFECT_API_URL": url.format(guarded=guarded, closed=closed)}
    assert sweep(tmp_path, chosen | {"PREFECT_API_SSL_CERT_FILE": str(tmp_path / "none.pem")}) == 2
    (line,) = [line for line in capfd.readouterr().err.splitlines() if not line.startswith("sweep ")]
    assert words in line and "secret" not in line


def test_a_password_in_the_address_is_used_and_kept_out_of_it(guarded):
    from prefect.settings import PREFECT_API_URL

    with connection.own_server(f"http://ann:se%40cret@{guarded}/api"):
        assert PREFECT_API_URL.value() == f"http://{guarded}/api"
