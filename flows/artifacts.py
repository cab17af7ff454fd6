"""What a Prefect server shows of a run: its name, its log, and its answer and tables as artifacts."""

import asyncio
import re
import threading
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.context import FlowRunContext
from prefect.logging.handlers import APILogHandler

from tmf.analyses.outcome import cell_text
from tmf.job import Job
from tmf.results.result import Result

_MOST_ROWS = 500
_SEND_S = 30.0
_MARKUP = re.compile(
    r"""[\\`*\[\]<>&|~$#]
    | (?<![^\W_])_ | _(?![^\W_])      # inside a word, as in time_s, an underscore is plain
    | :(?=//) | (?<=www)\. | @        # bare addresses would become links
    | ^[-+](?![\d.])                  # a list or a rule""",
    re.VERBOSE | re.IGNORECASE,
)


def announce(job: Job) -> None:
    """Name the running flow for its study, and open its log."""
    context = FlowRunContext.get()
    assert context and context.flow_run
    stem, title = job.study.path.stem, _one_line(job.study.spec.title or "")
    context.client.set_flow_run_name(context.flow_run.id, f"{stem}: {title}"[:200] if title else stem)
    get_run_logger().info("%s of %s, into %s", job.command, job.study.path.name, job.out)


def present(job: Job, result: Result) -> None:
    """Log the answer, and leave it and the tables on the server."""
    log = get_run_logger()
    for warning in result["warnings"]:
        log.warning("%s", warning)
    log.info("%s", result.answer)
    log.info("Written to %s", result.path)
    # Artifacts of one key are shown as versions of each other.
    key = re.sub(r"[^a-z0-9]+", "-", f"tmf-{job.command}-{job.study.path.stem}".lower()).strip("-")
    try:
        create_markdown_artifact(answer_page(result), f"{key}-answer", "The answer")
        for number, (rows, caption) in enumerate(map(table, result._record["listings"]), start=1):
            create_table_artifact(rows, f"{key}-table-{number}", caption)
    except Exception as error:  # the result is on disk, and worth more than its display
        log.warning("The server did not take the artifacts: %r", error)


def answer_page(result: Result) -> str:
    warnings = [f"**Warning:** {as_text(warning)}" for warning in result["warnings"]]
    title, where = as_text(result._record["title"]), as_text(str(result.path))
    return "\n\n".join([f"# {title}", as_text(result.answer), *warnings, f"Written to {where}"])


def table(listing: Mapping[str, Any]) -> tuple[list[dict[str, str]], str]:
    """A listing's rows and its caption. Prefect reads both as Markdown, but not the headings."""
    headings: list[str] = []
    for heading in listing["headings"]:
        heading = heading or "Note"
        while heading in headings:  # they become keys
            heading += " "
        headings.append(heading)
    rows = [
        {heading: as_text(cell_text(cell)) for heading, cell in zip(headings, row, strict=True)}
        for row in listing["rows"][:_MOST_ROWS]
    ]
    cut = f": the first {len(rows)} of {len(listing['rows']):,} rows" if listing["rows"][_MOST_ROWS:] else ""
    return rows, as_text(listing["title"]) + cut


def as_text(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    escaped = _MARKUP.sub(r"\\\g<0>", _one_line(text))
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)  # else it would open a numbered list


def _one_line(text: str) -> str:
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).split())


def send_pending() -> None:
    """Send the events and logs that Prefect has queued, and close their connections.

    Prefect keeps one connection a process, to the first server used. Left open, it would carry the next
    run's events, or those of the caller's own flows, to the wrong server.
    """

    def drain() -> None:
        # The queue of events is internal, and Prefect has no public call that sends or closes it.
        with suppress(ImportError, AttributeError):
            from prefect.events.worker import EventsWorker

            EventsWorker.drain_all(timeout=_SEND_S)
        asyncio.run(APILogHandler.aflush())

    # Under an event loop, as in a notebook, Prefect would not wait.
    thread = threading.Thread(target=drain, daemon=True)
    thread.start()
    thread.join(2 * _SEND_S)
