"""Warnings as data. Each has a `rank`, and a `kind` that is the same in all cases with the same trouble.

They are also their own sentences, so they pass through result fields as they are.
"""

from collections.abc import Iterable
from typing import Self


class Notice(str):
    """An ordinary warning."""

    rank = "other"
    kind: str

    def __new__(cls, kind: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.kind = kind
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.kind, str(self)


class Decisive(Notice):
    """It can change the decision, so it stands by the answer."""

    rank = "decisive"


class Standing(Notice):
    """A limit of the method that nearly every such case meets. It is shown as a note, once."""

    rank = "notes"


def as_notice(text: str) -> Notice:
    """A plain sentence, such as a reader's note on a file, is an ordinary warning of its own kind."""
    return text if isinstance(text, Notice) else Notice(text, text)


def ranked(warnings: Iterable[str]) -> dict[str, list[str]]:
    """The `decisive` warnings, the `other` ones and the `notes`, each sentence once."""
    groups: dict[str, list[str]] = {"decisive": [], "other": [], "notes": []}
    for text in dict.fromkeys(warnings):
        groups[as_notice(text).rank].append(str(text))
    return groups
