"""Writing a command's result into its output folder."""

import json
import platform
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any

from tmf.analyses.outcome import Outcome, as_json
from tmf.fem.fields import Fields
from tmf.files import locked, write_file, writing
from tmf.notices import ranked
from tmf.results.field_files import file_for, write_fields
from tmf.results.report import report_page, report_pictures, sheet_page
from tmf.results.result import FORMAT_VERSION, Result, parsed
from tmf.results.tables import as_csv
from tmf.study.keys import with_values
from tmf.study.rewriting import file_references
from tmf.study.study import Study
from tmf.version import VERSION

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-fem", "prefect", "meshio", "pyvista")


def publish(
    out: Path,
    command: str,
    study: Study,
    outcome: Outcome,
    fields: Fields | None,
    files: Mapping[str, str],
    sheet: Outcome | None,
    report: bool,
) -> Result:
    """Write `<command>.json`, `.csv`, the `report` as `.html`, and any further `files`."""
    entry: dict[str, Any] = {}
    if fields:
        file = file_for(fields, Path("fields")).as_posix()
        entry = {"file": file, "steady": list(fields.steady), "marks": as_json(fields.marks)}
        fields = replace(fields, marks=entry["marks"])
    with writing(out):
        (out / "store").mkdir(exist_ok=True)
    with ThreadPoolExecutor(1) as pool:
        drawn = pool.submit(report_pictures, out, entry, fields) if report else None  # it takes longest
        record, texts = _record(command, study, outcome), dict(files)
        if sheet:
            explained = _explained(f"Run sheet: {record['title']}", sheet, study)
            texts["run-sheet.html"] = sheet_page(record | explained)
        record["files"] = [f"{command}.csv", *[f"{command}.html"] * report, *texts]
        if fields:
            write_fields(fields, out / entry["file"])
            record |= {"files": [*record["files"], entry["file"]], "fields": entry}
        page = report_page(out, outcome.values, record, drawn) if report else None

    path = out / f"{command}.json"
    stored = json.dumps({"format_version": FORMAT_VERSION, **outcome.values, "record": record})
    with locked(out / "store" / command):  # so that the files of two runs at once are not mixed
        write_file(path, stored)
        write_file(path.with_suffix(".csv"), as_csv(record["title"], outcome.values))
        for name, text in texts.items():
            write_file(out / name, text)
        if page:
            write_file(path.with_suffix(".html"), page)
        else:
            with writing(out):
                path.with_suffix(".html").unlink(missing_ok=True)  # it tells of a result that is now replaced
    return parsed(path, stored)  # not read back, since another run may have replaced the file by now


def _record(command: str, study: Study, outcome: Outcome) -> dict[str, Any]:
    """What the report is made from. A report leaves this machine, so it shows each file by its name alone."""
    names = {key: path.name for key, path in file_references(study).items()}
    return {
        **_explained(study.spec.title or study.path.stem, outcome, study),
        "command": command,
        "kind": study.spec.kind,
        "date": date.today().isoformat(),
        "study": {
            "file": study.path.name if study.is_file else None,
            "text": study.text,
            "overrides": study.overrides,
        },
        "versions": {"tmf": VERSION, "python": platform.python_version()}
        | {n: metadata.version(n) for n in _LIBRARIES},
        "inputs": with_values(study.inputs(), names),
    }


def _explained(title: str, outcome: Outcome, study: Study) -> dict[str, Any]:
    explained = as_json(replace(outcome, values={}))
    del explained["values"]
    warnings = ranked(outcome.values["warnings"])
    for path in file_references(study).values():  # by its name alone, as in the inputs
        for texts in warnings.values():
            texts[:] = [text.replace(str(path), path.name) for text in texts]
    return {"title": title, **explained, "ranked": warnings}
