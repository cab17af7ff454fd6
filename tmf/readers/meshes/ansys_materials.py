"""The material properties of an ANSYS file, as far as needed to tell whether two materials are the same."""

from collections import defaultdict
from dataclasses import dataclass, field

from tmf.readers.meshes.source import Properties, as_number

COMMANDS = ("MP", "MPDATA", "MPTEMP", "MPCOPY", "MPCHG", "EMODIF", "TB", "TBTEMP", "TBDATA", "TBPT")
_IDENTIFIERS = ("UVID", "UMID")  # Mechanical's tags, which are no properties


@dataclass
class Materials:
    """`assigned` holds the numbers of the solid elements' materials, in the order met."""

    assigned: dict[str, None] = field(default_factory=dict)
    properties: dict[str, dict[tuple, tuple]] = field(default_factory=lambda: defaultdict(dict))
    temperatures: dict[int, float | str] = field(default_factory=dict)
    table: tuple[str, tuple] = ("", ())

    def add_command(self, command: str, entries: list[str]) -> None:
        """`entries` are in upper case, with the values of their parameters."""
        if entries[0].startswith("R5") or entries[0] == "UNBL":  # CDWRITE puts a mark and a length first
            entries = entries[2:]
        if command == "MPTEMP":
            values = _numbered(entries[0], entries[1:], len(self.temperatures))
            self.temperatures = self.temperatures | values if values else {}
        elif command == "MP" and entries[0] not in _IDENTIFIERS:
            self.properties[entries[1] or "1"][entries[0], 1] = _values(entries[2:])
        elif command == "MPDATA":
            known = self.properties[entries[1] or "1"]
            given = sum(key[0] == entries[0] for key in known)
            for at, value in _numbered(entries[2], entries[3:], given).items():
                known[entries[0], at] = (value, self.temperatures.get(at))
        elif command == "MPCOPY":
            self.properties[entries[2]] = dict(self.properties[entries[1]])
        elif command == "MPCHG" or (command == "EMODIF" and entries[1] == "MAT"):
            self.assigned[entries[0 if command == "MPCHG" else 2]] = None
        elif command == "TB":
            self.table = (entries[1] or "1", (entries[0], *_values(entries[2:])))
        elif command.startswith("TB"):
            known, kind = self.properties[self.table[0]], self.table[1]
            known[kind,] = (*known.get((kind,), ()), command, *_values(entries))

    def of_solids(self) -> dict[str, Properties]:
        return {number: frozenset(self.properties[number].items()) for number in self.assigned}


def _values(entries: list[str]) -> tuple[float | str, ...]:
    return tuple(as_number(entry) for entry in ",".join(entries).rstrip(",").split(","))


def _numbered(start: str, entries: list[str], filled: int) -> dict[int, float | str]:
    """Values by their places in a table, from `start` or else after those that are `filled`."""
    first = int(start) if start.isdecimal() else filled + 1
    return {at: as_number(entry) for at, entry in enumerate(entries, first) if entry}
