"""A table of cases: a row to each, and a column to each dotted key of the study."""

from pathlib import Path

from tmf.errors import InputError
from tmf.readers.tables.columns import take_columns
from tmf.readers.tables.contents import Setting
from tmf.readers.tables.quantities import Quantity
from tmf.readers.tables.settings import key_of
from tmf.readers.tables.table import TableOptions, read_table

_TITLE = Quantity("title", None, required=False)


def read_cases(path: Path, options: TableOptions) -> tuple[list[dict[str, Setting]], list[str]]:
    """Each row's values by key, in the key's own unit, and notes. A column `title` labels the rows."""
    stated = (options.columns or {}).values()
    table = read_table(path, options, lambda heading: heading in stated or bool(key_of(heading)))
    read = take_columns(table, options, [_TITLE], settings=True)
    for place in read.unused:
        heading = table.headings[place]
        raise table.column_fault(
            place,
            f'is not a dotted key of the study. Rename it, name it as in columns = {{ "heating.time_s" = '
            f'"{heading}" }}, or set ignore = ["{heading}"]. A column of labels may be called title.',
        )
    for key, values in read.settings.items():
        if None in values:
            line = table.lines[values.index(None)]
            raise InputError(f"{path}: line {line}: {key} has no value. Enter one, or delete the row.")
    rows = zip(read.texts("title"), read.rows_of_settings(), strict=True)
    return [{"title": title, **row} if "title" in read else row for title, row in rows], read.notes
