"""The kinds of study. Each has a module of the same name in `tmf.study` and in `tmf.analyses`."""

from importlib import import_module

from tmf.study.base import StudySpec

KINDS = ("specimen", "creep-crack", "creep-fatigue", "surface-crack", "flaw-acceptance")


def module_name(kind: str) -> str:
    return kind.replace("-", "_")


def schema(kind: str) -> type[StudySpec]:
    """The class that checks a study of this kind, which its module names `SPEC`."""
    return import_module(f"tmf.study.{module_name(kind)}").SPEC
