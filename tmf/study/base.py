"""The keys that every kind of study has."""

from tmf.study.searches import Searchable


class StudySpec(Searchable):
    """The checked content of a study file. Each kind adds its own sections."""

    kind: str
    """Which analysis the study is for."""
    format: int = 1
    """The version of the study format."""
    title: str = ""
    """Shown in tables and reports."""
