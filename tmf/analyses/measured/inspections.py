"""This specimen's inspections, from the study and from its table."""

import numpy as np
from pydantic import ValidationError

from tmf.analyses.body.geometry import spec_of
from tmf.analyses.measured.temperatures import check_times
from tmf.errors import InputError
from tmf.readers.tables.inspections import read_inspections
from tmf.readers.tables.layout import lines_named
from tmf.study.kinds.specimen.measured import Inspection, impossible_reading
from tmf.study.section import faults
from tmf.study.study import Study


def inspections_of(study: Study) -> tuple[list[Inspection], list[str]]:
    """In order of cycles, with the reader's notes. One that is in both places counts once."""
    spec = spec_of(study)
    if not spec.forecast.table:
        return spec.inspections, []
    read, depths, followed = read_inspections(
        spec.forecast.table, spec.forecast.options, spec.forecast.detectable_mm
    )
    rows, settings, lines = [], read.rows_of_settings(), np.array(read.table.lines)[followed]
    for row, line in zip(np.flatnonzero(followed), lines, strict=True):
        cycles, depth = (float(f"{column[row]:.12g}") for column in (read["cycles"], depths))
        # The settings of an inspection may stand beside any of its cracks.
        others = np.flatnonzero(~followed & (read["cycles"] == read["cycles"][row]))
        keys = {key: value for each in (*others, row) for key, value in settings[each].items()}
        check_times(study, spec.forecast.table, keys)
        try:
            rows.append(Inspection(cycles=cycles, depth_mm=depth, set=keys or None))
        except ValidationError as error:
            raise InputError(
                "{}: line {}: {}: {}".format(spec.forecast.table, line, *faults(error)[0])
            ) from None
    if fault := impossible_reading(rows, spec.crack, spec.forecast):
        index, key, problem = fault
        raise InputError(f"{spec.forecast.table}: line {lines[index]}: {key}: {problem}")

    both = sorted(
        [*rows, *(each for each in spec.inspections if each not in rows)], key=lambda each: each.cycles
    )
    if fault := impossible_reading(both, spec.crack, spec.forecast):
        raise study.fault("inspections", f"together with forecast.table, {fault[2]}")
    note = (
        f"{spec.forecast.table.name}: only the deepest crack is followed, on {lines_named(lines.tolist())}."
    )
    return both, read.notes + [note] * (not followed.all())
