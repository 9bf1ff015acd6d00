"""The one finite mode of a matrix: the elements are all its entries |m⟩⟨n|."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from kato_form.json_fields import count
from kato_form.modes.mode import Basis, Combination, Element, Letter, Mode


@dataclass(frozen=True)
class Matrix(Mode):
    blocks_by = "rows"
    basis = "entries"

    size: int = 0

    def identity(self) -> list[Element]:
        return [(k, k) for k in range(self.size)]

    def unit(self, row: int, column: int) -> Combination:
        return [((row, column), 1)]

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        return [((left[0], right[1]), 1)] if left[1] == right[0] else []

    def act(self, element: Element, quanta: int) -> tuple[int, int]:
        return element[0], int(element[1] == quanta)

    def sources(self, quanta: int) -> Iterable[int]:
        return (quanta,)

    def degree(self, element: Element) -> int:
        return 0

    def excitation(self, quanta: int) -> int:
        return 0

    def states_up_to(self, excitation: int) -> range:
        return range(self.size)

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        return [Letter("entry", "", suffix, entry=element)]


class Entry(NamedTuple):
    """|row⟩⟨column|, counted from 0."""

    row: int
    column: int

    def to_json(self) -> dict[str, object]:
        return {"row": self.row, "column": self.column}

    @staticmethod
    def from_json(data: Mapping[str, Any], size: int) -> Entry:
        return Entry(count(data, "row", 0, size - 1), count(data, "column", 0, size - 1))
