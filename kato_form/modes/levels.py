"""An atom with a few levels of any energies.

The elements are |m⟩⟨n|, except that |0⟩⟨0| is written as 1 less the others, so that each operator
has one form.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from kato_form.errors import InputError
from kato_form.modes.mode import Basis, Combination, Element, Letter, Mode, Rule
from kato_form.modes.spin import spin_spellings, transverse
from kato_form.scalars.scalar import Scalar


@dataclass(frozen=True)
class Levels(Mode):
    rule: ClassVar[Rule] = "entries"
    shortens = True
    definition = "{0} is |0><1|, and so on, with levels counted from 0"

    size: int = 2

    @property
    def kind(self) -> str:
        return f"{self.size} levels"

    @property
    def slots(self) -> int:
        return self.size - 1

    @property
    def slot_names(self) -> list[str]:
        return [f"{self.name}[{level},0]" for level in range(1, self.size)]

    def occupation(self, quanta: int) -> Sequence[int]:
        return [int(level == quanta) for level in range(1, self.size)]

    def quanta_of(self, occupation: Sequence[int]) -> int:
        return sum(level * n for level, n in enumerate(occupation, 1))

    def entry(self, row: int, column: int) -> Combination:
        if max(row, column) >= self.size:
            raise InputError(f"{self.name} has the levels 0 to {self.size - 1}")
        if row or column:
            return [((row, column), 1)]
        return [((), 1), *(((level, level), -1) for level in range(1, self.size))]

    def unit(self, row: int, column: int) -> Combination:
        return self.entry(row, column)

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        return self.entry(left[0], right[1]) if left[1] == right[0] else []

    def act(self, element: Element, quanta: int) -> tuple[int, Any]:
        return element[0], int(element[1] == quanta)

    def sources(self, quanta: int) -> Iterable[int]:
        return (quanta,)

    def degree(self, element: Element) -> int:
        return 2

    def excitation(self, quanta: int) -> int:
        return min(quanta, 1)

    def states_up_to(self, excitation: int) -> range:
        return range(self.size if excitation else 1)

    def operator(self, letter: str) -> dict[Element, Scalar]:
        return {(level, level): Scalar(level) for level in range(1, self.size)}

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        return [Letter("entry", self.name, "", entry=element, sympy=("Operator", (self.name,)))]

    def alphabet(self, suffix: str) -> list[Letter]:
        return self.letters((0, 1), suffix, "program")

    def shortened(self, diagonal: Mapping[Element, Scalar]) -> Mapping[Element, Scalar]:
        """With |0⟩⟨0| in place of the identity."""
        if () not in diagonal or 2 * len(diagonal) <= self.size + 1:
            return diagonal
        sums = {(n, n): diagonal[()] + diagonal.get((n, n), 0) for n in range(self.size)}
        other: Mapping[Element, Scalar] = {e: value for e, value in sums.items() if value}
        return min(diagonal, other, key=len)


@dataclass(frozen=True)
class SpinLevels(Levels):
    """A spin whose levels H0 spaces unevenly, as with D*Sz^2. Each transition then has its own
    energy, which powers of J₊ and J_z could not tell apart."""

    definition = "{0} is |0><1|, and so on, where the level n has m = n - j"

    @property
    def kind(self) -> str:
        return f"spin {Fraction(self.size - 1, 2)} by levels"

    def spellings(self) -> dict[str, str]:
        return spin_spellings(*self.stem_and_suffix)

    def operator(self, letter: str) -> dict[Element, Scalar]:
        if letter in ("N", "sz"):
            lowest = Scalar(Fraction(1 - self.size, 2) * (letter == "sz"))
            return super().operator("N") | ({(): lowest} if lowest else {})
        steps = range(1, self.size)
        up: dict[Element, Scalar] = {
            (n, n - 1): Scalar(n * (self.size - n)) ** Fraction(1, 2) for n in steps
        }
        return transverse(up, letter, Fraction(1, 2))
