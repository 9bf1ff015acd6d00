"""A fermion: the elements are c†, c and c†c. `Space` adds the signs between different modes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from flint import fmpq

from kato_form.modes.mode import (
    Basis,
    Combination,
    Element,
    Letter,
    Mode,
    Rule,
    ladder_letters,
    ladder_spellings,
)
from kato_form.modes.spin import Qubit

_RAISE, _LOWER, _NUMBER = (1, 0), (0, 1), (1, 1)
_PRODUCTS: dict[tuple[Element, Element], Combination] = {
    (_RAISE, _LOWER): [(_NUMBER, 1)],
    (_LOWER, _RAISE): [((), 1), (_NUMBER, -1)],
    (_LOWER, _NUMBER): [(_LOWER, 1)],
    (_NUMBER, _RAISE): [(_RAISE, 1)],
    (_NUMBER, _NUMBER): [(_NUMBER, 1)],
}
# The Jordan-Wigner map, by whether the string (−1)ᴺ = −σz of later modes stands to the right.
_HALF = fmpq(1, 2)
_TO_QUBIT: list[dict[Element, Combination]] = [
    {_NUMBER: [((), _HALF), (_NUMBER, _HALF)]},
    {(): [(_NUMBER, -1)], _LOWER: [(_LOWER, -1)], _NUMBER: [((), -_HALF), (_NUMBER, -_HALF)]},
]
_FROM_QUBIT: list[dict[Element, Combination]] = [
    {_NUMBER: [((), -1), (_NUMBER, 2)]},
    {(): [((), 1), (_NUMBER, -2)], _LOWER: [(_LOWER, -1)], _NUMBER: [((), -1)]},
]


@dataclass(frozen=True)
class Fermion(Mode):
    anticommutes = True
    definition = "{0} creates and {1} annihilates, and both anticommute with other fermions"
    rule: ClassVar[Rule] = "table"

    size: int = 2

    @property
    def kind(self) -> str:
        return "fermion"

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        return _PRODUCTS.get((left, right), [])

    def act(self, element: Element, quanta: int) -> tuple[int, Any]:
        target = quanta + element[0] - element[1]
        return target, int(element[1] <= quanta and target < 2)

    def spellings(self) -> dict[str, str]:
        return ladder_spellings(*self.stem_and_suffix)

    def in_kernel(self) -> Mode:
        return Qubit()

    def kernel_form(self, element: Element, has_string: bool, *, back: bool) -> Combination:
        return (_FROM_QUBIT if back else _TO_QUBIT)[has_string].get(element, [(element, 1)])

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        if element == _NUMBER and basis != "program":
            return [Letter("number", "N", "", argument=self.name)]
        return [x for x, power in zip(self.alphabet(suffix), element, strict=True) if power]

    def alphabet(self, suffix: str) -> list[Letter]:
        return ladder_letters(self.name, "FermionOp")
