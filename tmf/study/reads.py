"""Which of a study's keys an analysis reads. It is found by watching the analysis, so no list is kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from tmf.study.keys import flattened, parts_of
from tmf.study.section import READS, Section
from tmf.study.study import Study


@dataclass(frozen=True)
class Reads:
    """What was read of one study's sections, as in `READS`."""

    study: Study
    attributes: set[tuple[int, str]]

    def has(self, key: str) -> bool:
        """Whether the study has the dotted key, and not just its default."""
        return all(name in section.model_fields_set for _, section, name in self._steps(key))

    def unread(self, key: str) -> str | None:
        """The dotted key if it was not read, or its whole table if none of that was."""
        for count, section, name in self._steps(key):
            if not self._is_read(section, name) and name not in section.descriptive:
                is_alone = any(self._is_read(section, other) for other in dict(section))
                return ".".join(parts_of(key)[:count] + [name] * (is_alone or not count))
        return None

    def _is_read(self, section: Section, name: str) -> bool:
        """Itself, or something within it through a stand-in."""
        value = getattr(section, name)
        within = [
            each for each in (value if isinstance(value, list) else [value]) if isinstance(each, Section)
        ]
        return (id(section), name) in self.attributes or any(
            self._is_read(each, key) for each in within for key in dict(each)
        )

    def _steps(self, key: str) -> Iterator[tuple[int, Section, str]]:
        """Each part of a dotted key that is a section's field, by its place in the key."""
        here = self.study.spec
        for count, part in enumerate(parts_of(key)):
            name = part.partition(".")[0]  # [sweep] keeps its dotted keys whole, its `columns` among them
            if isinstance(here, Section) and name in type(here).model_fields:
                yield count, here, name
            here = _within(here, part)


@contextmanager
def watching(study: Study) -> Iterator[Reads]:
    """Records what is read of the study within it. A cache that already holds the study would hide reads."""
    attributes = set[tuple[int, str]]()
    token = READS.set(attributes)
    try:
        yield Reads(study, attributes)
    finally:
        READS.reset(token)
    for section, stand_in in study.spec.stand_ins():
        attributes |= {(id(section), name) for owner, name in attributes if owner == id(stand_in)}


def given_keys(study: Study) -> list[str]:
    """The dotted keys that the user wrote or set. What comes from a material's base is not among them."""
    written, changed = (flattened(each, into_lists=True).items() for each in (study.data, study.overrides))
    return list(dict.fromkeys(key for key, value in (*written, *changed) if value is not None))


def _within(table: Any, part: str) -> Any:
    """One step along a dotted key, as far as there are sections."""
    if isinstance(table, Section):
        table = dict(table)
    if isinstance(table, list):
        names = {getattr(entry, "name", None): entry for entry in table}
        table = names | {str(number): entry for number, entry in enumerate(table, start=1)}
    return table.get(part) if isinstance(table, dict) else None
