"""The two ways a command fails. Their messages are written for the user and shown without a traceback."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """A file, key or option that cannot be used. The message names it and says the cure."""


class SolveError(RuntimeError):
    """An analysis that did not converge, or a result that could not be stored."""


class RunawayError(SolveError):
    """The wall heats up past all use. That is a finding about the schedule and no fault of the solve, so a
    search counts the case as outside the limits."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or lists them all when none is near."""
    names = list(known)
    by_lower = {name.lower(): name for name in names}
    with_unit = [name for name in by_lower if name.startswith(word.lower() + "_")]
    near = with_unit or difflib.get_close_matches(word.lower(), by_lower, n=1)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    return f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
