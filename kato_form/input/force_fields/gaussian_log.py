"""The tables in the log of a Gaussian 09 or 16 run with Freq=Anharmonic."""

import re
from collections.abc import Iterator
from pathlib import Path

from kato_form.errors import InputError
from kato_form.input.force_fields.field import (
    Indices,
    check_frequency,
    fortran_number,
)
from kato_form.operators import Scalar

_TITLES = {2: "QUADRATIC", 3: "CUBIC", 4: "QUARTIC"}
_TABLE = "FORCE CONSTANTS IN NORMAL MODES"
FREQUENCIES = f"{_TITLES[2]} {_TABLE}".replace(" ", r"\s+")
_ANALYSIS = r"Second-order\s+Perturbative\s+Anharmonic\s+Analysis"
_LABEL = r"[0-9]{1,4}[a-e]?"
_COUNT = re.compile(r"(\d+) \w+ derivatives larger|derivatives larger than \S+: ?(\d+)|^No .*deriv")


class Log:
    """The last anharmonic analysis in a log. Columns are told apart by spaces, not by widths."""

    def __init__(self, text: str, path: Path) -> None:
        starts = [m.start() for m in re.finditer(FREQUENCIES, text)]
        headings = [m.start() for m in re.finditer(_ANALYSIS, text[: starts[-1]])]
        start = max([0, *headings, *starts[-2:-1]])
        self.path, self.analyses = path, len(starts)
        self.offset = text.count("\n", 0, start) + 1
        self.lines = [" ".join(line.split()) for line in text[start:].split("\n")]
        self.modes: dict[str, int] = {}

    def where(self, index: int) -> str:
        return f"{self.path}, line {index + self.offset}"

    def find(self, pattern: str) -> int | None:
        """The index of the last line that holds the pattern."""
        search = re.compile(pattern, re.IGNORECASE).search
        return next((k for k in reversed(range(len(self.lines))) if search(self.lines[k])), None)

    def frequencies(self) -> list[Scalar]:
        frequencies: list[Scalar] = []
        for (first, second), value, where in self.rows(2):
            if first != second or first in self.modes:
                raise InputError(f"{where}: each normal mode must have just one frequency")
            check_frequency(value, first, len(frequencies), where)
            self.modes[first] = len(frequencies)
            frequencies.append(value)
        if not frequencies:
            raise InputError(f"{self.path} lists no frequencies")
        return frequencies

    def constants(self, rank: int) -> dict[Indices, Scalar]:
        found: dict[Indices, Scalar] = {}
        for labels, value, where in self.rows(rank):
            indices = tuple(sorted(self.mode(label, where) for label in labels))
            if found.setdefault(indices, value) != value:
                raise InputError(f"{where}: this constant was listed before, with another value")
        return found

    def mode(self, label: str, where: str) -> int:
        if label not in self.modes:
            raise InputError(f"{where}: mode {label} has no frequency")
        return self.modes[label]

    def rows(self, rank: int) -> Iterator[tuple[list[str], Scalar, str]]:
        """The FI column of one table, checked against the count that closes it."""
        title = f"{_TITLES[rank]} {_TABLE}"
        if (start := self.find(title)) is None:
            raise InputError(f"{self.path} has no table of {title}: did the run finish?")
        # A wide negative number can touch the column before it.
        row = re.compile(rf"((?:{_LABEL} ){{{rank - 1}}}{_LABEL})(?: |(?=-))(-?\d*\.\d+)[ *-].+")
        count = 0
        for index in range(start + 1, len(self.lines)):
            line, where = self.lines[index], self.where(index)
            if closing := _COUNT.search(line):
                if count != (stated := int(closing[1] or closing[2] or 0)):
                    raise InputError(f"{where}: the table has {count} rows, not these {stated}")
                return
            if match := row.fullmatch(line):
                count += 1
                yield match[1].split(), fortran_number(match[2], where), where
            elif _TABLE in line or line.startswith("==="):
                break
            elif line[:1].isdigit():
                raise InputError(f"{where}: expected {rank} modes and three numbers: {line[:70]}")
        raise InputError(f"{self.where(start)}: the table of {title} is cut short")

    def triangle(self, title: str) -> dict[Indices, Scalar] | None:
        """The entries below the diagonal of a matrix that is printed five columns at a time."""
        if (start := self.find(title)) is None:
            return None
        entries: dict[Indices, Scalar] = {}
        columns: list[str] = []
        for index in range(start + 1, len(self.lines)):
            words, where = self.lines[index].split(), self.where(index)
            if not words or words[0].startswith("--"):
                continue
            if all(word in self.modes for word in words):
                columns = words
            elif words[0] in self.modes and re.fullmatch(r"-?\d*\.\d+([DE][-+]\d+)?", words[1]):
                for column, word in zip(columns, words[1:], strict=False):
                    if self.modes[words[0]] > self.modes[column]:
                        key = self.modes[words[0]], self.modes[column]
                        entries[key] = fortran_number(word, where)
            else:
                break
        size = len(self.modes)
        return entries if len(entries) == size * (size - 1) // 2 else None
