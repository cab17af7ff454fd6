"""`python -m tmf.flows.serve` offers the flows to the Prefect server at PREFECT_API_URL."""

import sys

from tmf.errors import InputError
from tmf.flows.connection import own_server
from tmf.flows.process_state import own_environment, usable_certificates


def main() -> None:
    with usable_certificates():
        from prefect import serve
        from prefect.deployments.runner import EntrypointType
        from prefect.settings import PREFECT_API_URL

        from tmf.flows.searches import FLOWS

    if not (url := PREFECT_API_URL.value()):
        sys.exit("PREFECT_API_URL is not set. Run `prefect server start`, and set it to the address shown.")
    try:
        with own_server(url):
            by_module = EntrypointType.MODULE_PATH
            serve(*(flow.to_deployment("tmf", entrypoint_type=by_module) for flow in FLOWS.values()), limit=1)  # type: ignore[arg-type]
    except InputError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    with own_environment():  # which the runs inherit
        main()
