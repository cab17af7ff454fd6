"""The keys that every kind of study has."""

from collections.abc import Iterable

from tmf.study.searches import Searchable
from tmf.study.section import Section


class StudySpec(Searchable):
    """The checked content of a study file. Each kind adds its own sections."""

    descriptive = ("kind", "format", "title")

    kind: str
    """Which analysis the study is for."""
    format: int = 1
    """The version of the study format."""
    title: str = ""
    """Shown in tables and reports."""

    def implied(self, key: str) -> float | None:
        """The number that a key which is left out stands for, so that a search can start from it."""
        return None

    def stand_ins(self) -> Iterable[tuple[Section, Section]]:
        """Pairs of a section and one made from it, which the analysis reads in its place."""
        return ()
