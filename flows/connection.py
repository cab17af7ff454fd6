"""Reaching a Prefect server whatever the environment's proxies and certificates, or saying why not.

An address, a proxy or a library's error can hold a password, so no message here quotes them as they are.
"""

import ipaddress
import os
import re
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import unquote, urlsplit
from urllib.request import getproxies, proxy_bypass

import httpx

from tmf.errors import InputError
from tmf.flows import process_state

LOOPBACK = "http://127.0.0.1"


@contextmanager
def route_to(url: str) -> Iterator[None]:
    """In this block, the environment's proxies and certificates stop no client that does not need them."""
    with process_state.own_environment(), process_state.usable_certificates():
        scheme, host = _scheme_and_host(url)
        # A proxy cannot reach this machine's loopback, and must not see the password.
        if _is_loopback(host) and (bypass := getproxies().get("no", "")) != "*":
            os.environ["no_proxy"] = f"{host},{bypass}"
        if not _proxies_are_usable():
            _keep_only_the_proxy_for(scheme, host)
        yield


def settings_for(url: str) -> dict[Any, Any]:
    """Prefect's settings for a server. A password is moved out of the address, which its logs show."""
    from prefect import settings

    chosen: dict[Any, Any] = {settings.PREFECT_API_URL: url}
    scheme, parts = _scheme_and_host(url)[0], urlsplit(url)
    if parts.password and not settings.PREFECT_API_AUTH_STRING.value():
        credentials, _, place = parts.netloc.rpartition("@")
        chosen[settings.PREFECT_API_URL] = parts._replace(netloc=place).geturl()
        chosen[settings.PREFECT_API_AUTH_STRING] = unquote(credentials)
    file = settings.PREFECT_API_SSL_CERT_FILE.value() or os.environ.get("SSL_CERT_FILE")
    if not process_state.can_load(file):
        if scheme == "https" and not settings.PREFECT_API_TLS_INSECURE_SKIP_VERIFY.value():
            raise InputError(
                f"No certificate can be read from {file}, so the Prefect server at {_shown(url)} cannot be "
                "verified. Correct or unset SSL_CERT_FILE or PREFECT_API_SSL_CERT_FILE, whichever names it."
            )
        chosen[settings.PREFECT_API_SSL_CERT_FILE] = ""
    return chosen


@contextmanager
def own_server(url: str) -> Iterator[None]:
    """Use the server that the user's settings name, which must answer and admit this client."""
    from prefect import get_client
    from prefect.settings import temporary_settings

    with temporary_settings(settings_for(url)), route_to(url):
        try:
            with get_client(sync_client=True) as client:
                client.read_flows(limit=1)  # the health check would pass without a password
        except Exception as error:  # another program at that address may answer anything
            raise InputError(f"PREFECT_API_URL: {fault(error, url)}") from None
        yield


def fault(error: BaseException, url: str) -> str:
    """What a failed request means, with the cure."""
    shown = _shown(url)
    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
    if status in (401, 403):
        return (
            f"the Prefect server at {shown} wants a password, or refuses the one given. Set "
            "PREFECT_API_AUTH_STRING to its user:password, or PREFECT_API_KEY for Prefect Cloud."
        )
    if "CERTIFICATE_VERIFY_FAILED" in str(error):
        return (
            f"the certificate of the Prefect server at {shown} is not trusted. Set "
            "PREFECT_API_SSL_CERT_FILE to the certificate of the authority that signed it."
        )
    if _proxy_for(*_scheme_and_host(url)):
        return (
            f"no Prefect server answers at {shown} through the proxy. Check the server, and the proxy's "
            "address and password, or add the server's host to no_proxy."
        )
    if status:
        return (
            f"{shown} answers with HTTP status {status}. Check the server, and that its address ends in /api."
        )
    unset = (
        "unset the variable" if os.environ.get("PREFECT_API_URL") else "take it out of your Prefect profile"
    )
    return f"no Prefect server answers at {shown}. Start it, or {unset} to use the embedded one."


def _shown(url: str) -> str:
    """The address without its user, password and query."""
    return re.split(r"[?#]", re.sub(r"(?<=//).*@", "", url))[0]


def _scheme_and_host(url: str) -> tuple[str, str]:
    with suppress(ValueError):
        parts = urlsplit(url)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return parts.scheme, parts.hostname
    raise InputError(
        "PREFECT_API_URL: is not an address such as http://HOST:4200/api. Correct it, and give any password "
        "in PREFECT_API_AUTH_STRING."
    )


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        address = ipaddress.ip_address(host)
        return address.is_loopback or address.is_unspecified
    return host == "localhost"


def _proxy_for(scheme: str, host: str) -> str | None:
    proxies = getproxies()
    return None if _is_loopback(host) or proxy_bypass(host) else proxies.get(scheme) or proxies.get("all")


def _proxies_are_usable() -> bool:
    """httpx sets up every proxy and exception in the environment, even those that it will never use."""
    try:
        httpx.Client(verify=ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)).close()
    except (ImportError, ValueError, httpx.InvalidURL):
        return False
    return True


def _keep_only_the_proxy_for(scheme: str, host: str) -> None:
    if not (proxy := _proxy_for(scheme, host)):
        os.environ["no_proxy"] = "*"
        return
    # The names in lower case prevail, and an empty one stands for none.
    os.environ.update(http_proxy="", https_proxy="", all_proxy="", no_proxy="localhost,127.0.0.1")
    os.environ[f"{scheme}_proxy"] = proxy
    if not _proxies_are_usable():
        raise InputError(
            f"The proxy that {scheme.upper()}_PROXY or ALL_PROXY names cannot be used to reach the Prefect "
            f"server on {host}. Correct its address, or add {host} to no_proxy. For a SOCKS 5 proxy, run: "
            'pip install "httpx[socks]" python-socks'
        )
