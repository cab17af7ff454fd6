"""LabVIEW measurement files (.lvm): a file header, then segments that may each have a header of their own."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from tmf.errors import InputError
from tmf.readers.tables.cells import Row, number, tidy
from tmf.readers.tables.clock import stamp_seconds
from tmf.readers.tables.layout import Layout

SIGNATURE = "LabVIEW Measurement"
_TIME = "X_Value"
_SLOW = 0.9  # stamps and Delta_X that agree better than this differ only by jitter


@dataclass
class _Segment:
    settings: dict[str, list[str]] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    def setting(self, key: str) -> str:
        return next(filter(None, self.settings.get(key, [])[1:]), "")


def labview_layout(text: str, path: Path) -> tuple[Layout, str]:
    """All segments as one table whose first column is the time in seconds, and the decimal mark."""
    separator = "," if text.startswith(SIGNATURE + ",") or "\nSeparator,Comma" in text[:500] else "\t"
    declared = re.search(r"^Decimal_Separator.([.,])", text[:2000], re.MULTILINE)
    decimal = declared[1] if declared else "," if re.search(r"^Delta_X\t\d+,", text, re.MULTILINE) else "."
    segments = [segment for segment in _segments(text, separator) if segment.rows]
    if not segments:
        raise InputError(f"{path}: has no data below an {_TIME} row. Save it again from LabVIEW.")
    first = segments[0]
    headings = first.headings
    for segment in segments:
        if segment.headings != headings:
            raise InputError(
                f"{path}: line {segment.rows[0][0]}: this segment has other channels than the first. "
                "Save each set of channels in a file of its own."
            )
    joined, notes = _joined(segments, decimal, path)
    notes += [] if first.rows[0][1][0] else [f"{path}: the file has no X column, so Delta_X gives its times."]
    channels = [column for column, heading in enumerate(headings) if heading != _TIME]
    rows = [
        Row(line, [time, *(cells[column] for column in channels if column < len(cells))])
        for segment, times in zip(segments, joined, strict=True)
        for time, (line, cells) in zip(times, segment.rows, strict=True)
    ]
    labels = first.settings.get("Y_Unit_Label", []) + [""] * len(headings)
    units = ["s", *(labels[column] for column in channels)]
    return Layout([_TIME, *(headings[column] for column in channels)], units, rows, notes), decimal


def _joined(segments: list[_Segment], decimal: str, path: Path) -> tuple[list[list[float]], list[str]]:
    """Each segment's times on one clock. Where they count from their own starts, their stamps place them.

    Delta_X is 1 unless the program sets it, so stamps that advance outrank it.
    """
    own = [_times(segment, decimal, path) for segment in segments]
    starts = [_started(segment) - _started(segments[0]) for segment in segments]
    is_stamped = starts[-1] > 0 and all(later >= earlier for earlier, later in pairwise(starts))
    pace = 1.0
    if is_stamped and (claimed := sum(times[-1] - times[0] + step for times, step in own[:-1])):
        pace = starts[-1] / claimed
    restarts = any(later[0][0] <= earlier[0][-1] for earlier, later in pairwise(own))
    if is_stamped and pace < _SLOW and restarts:
        placed = [
            [start + (time - times[0]) * pace for time in times]
            for start, (times, _) in zip(starts, own, strict=True)
        ]
        if all(earlier[-1] <= later[0] for earlier, later in pairwise(placed)):
            return placed, [
                f"{path}: times follow the segments' stamps, which advance faster than Delta_X allows."
            ]
    joined: list[list[float]] = []
    for start, (times, step) in zip(starts, own, strict=True):
        if joined and times[0] <= (latest := joined[-1][-1]):
            offset = start if start + times[0] > latest else latest + step - times[0]
            times = [time + offset for time in times]
        joined.append(times)
    span = joined[-1][0] - joined[0][0]
    if is_stamped and len(segments) > 2 and not _SLOW < starts[-1] / span < 1 / _SLOW:
        return joined, [
            f"{path}: its X values span {span:g} s and were used, but its stamps span {starts[-1]:g} s."
        ]
    return joined, []


def _segments(text: str, separator: str) -> list[_Segment]:
    segments = [_Segment()]
    special = False
    for line_number, line in enumerate(text.split("\n"), 1):
        cells = [tidy(cell) for cell in line.split(separator)]
        segment = segments[-1]
        if cells[0] in ("***Start_Special***", "***End_Special***"):
            special = "Start" in cells[0]
        elif special or not any(cells):
            continue
        elif cells[0] == _TIME:
            if segment.rows:
                segments.append(_Segment(dict(segment.settings)))
            segments[-1].headings = cells[: max(place for place, cell in enumerate(cells) if cell) + 1]
        elif re.fullmatch(r"[A-Z][A-Za-z_ 0]+|\*\*\*End_of_Header\*\*\*", cells[0]):
            if segment.rows:
                segments.append(_Segment(headings=segment.headings))
            segments[-1].settings[cells[0]] = cells
        elif segment.headings:
            segment.rows.append((line_number, cells))
    return segments


def _times(segment: _Segment, decimal: str, path: Path) -> tuple[list[float], float]:
    """Each row's time as the segment counts it, and the interval between samples."""
    step = number(segment.setting("Delta_X"), decimal) or 0.0
    start = number(segment.setting("X0"), decimal) or 0.0
    others = [column for column, heading in enumerate(segment.headings) if column and heading == _TIME]
    computed = not segment.rows[0][1][0]
    intervals = {*filter(None, segment.settings.get("Delta_X", [])[1:])}
    times = []
    for count, (line, cells) in enumerate(segment.rows):
        if (computed and len(intervals) > 1) or any(
            cells[at : at + 1] not in ([cells[0]], [""], []) for at in others
        ):
            raise InputError(
                f"{path}: line {line}: the channels were sampled at different times. "
                "Save them with one X column, or each in a file of its own."
            )
        time = start + count * step if computed and step > 0 else number(cells[0], decimal)
        if time is None:
            raise InputError(
                f"{path}: line {line}: {_TIME} '{cells[0][:40]}' is not a time, and no Delta_X gives one. "
                "Correct the line, or save the file with one X column."
            )
        times.append(time)
    return times, step


def _started(segment: _Segment) -> float:
    return stamp_seconds(f"{segment.setting('Date')} {segment.setting('Time')}") or 0.0
