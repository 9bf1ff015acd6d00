"""A spin, and the qubit that is a spin 1/2 written in Pauli matrices.

The element (m, n) is J₊ᵐ⁻ⁿ J_zⁿ, or its conjugate if m < n. The states are J₊ⁿ|−j⟩, not normalized.
So no root enters, and a large spin costs no more than a small one.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any, ClassVar

from flint import fmpq, fmpq_poly

from kato_form.modes.mode import Basis, Combination, Element, Letter, Mode, Rule
from kato_form.scalars.scalar import I, Scalar

_SPELLINGS = {"x": "x", "y": "y", "z": "z", "p": "p", "m": "m", "plus": "p", "minus": "m"}
# Elements that are only printed. Their numbers sort σx before σy, and both before σz.
_X, _Y = (3, 0), (2, 0)
_PAULI = {"p": "SigmaPlus", "z": "SigmaZ", "m": "SigmaMinus", "x": "SigmaX", "y": "SigmaY"}


def spin_spellings(stem: str, suffix: str) -> dict[str, str]:
    """For the mode s1: sx1, s_x1, sx_1, s_x_1, s1x and s1_x, and likewise for each letter."""
    shapes = ("{0}{1}{2}", "{0}_{1}{2}", "{0}{1}_{2}", "{0}_{1}_{2}", "{0}{2}{1}", "{0}{2}_{1}")
    return {
        shape.format(each, spelled, suffix).rstrip("_"): f"s{letter}"
        for spelled, letter in _SPELLINGS.items()
        for shape in shapes
        for each in (stem, stem.replace("sigma", "σ"))
    }


def transverse(up: Mapping[Element, Scalar], letter: str, scale: Fraction) -> dict[Element, Scalar]:
    """J₊, J₋, or `scale` times 2J_x or 2J_y, from the elements of J₊."""
    weights: dict[str, Any] = {"sp": (1, 0), "sm": (0, 1), "sx": (scale, scale)}
    raising, lowering = weights.get(letter, (-I * scale, I * scale))
    found = {e: v * raising for e, v in up.items()} | {e[::-1]: v * lowering for e, v in up.items()}
    return {element: value for element, value in found.items() if value}


@dataclass(frozen=True)
class Spin(Mode):
    # The step between two values of its z operator.
    step: ClassVar[int] = 1
    rule: ClassVar[Rule] = "table"
    definition = "{0}, {1} and {2} are angular momenta: [{1}, {0}] = {0} and [{0}, {2}] = 2 {1}"

    size: int = 2

    @property
    def kind(self) -> str:
        return f"spin {Fraction(self.size - 1, 2)}"

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        return _product(self.size, self.step, left, right)

    def act(self, element: Element, quanta: int) -> tuple[int, Any]:
        target = quanta + element[0] - element[1]
        if not 0 <= target < self.size:
            return target, 0
        return target, _weight(self.size, self.step, element)(quanta)

    def sources(self, quanta: int) -> Iterable[int]:
        return range(self.size)

    def squared_norm(self, quanta: int) -> int:
        return prod(n * (self.size - n) for n in range(1, quanta + 1))

    def degree(self, element: Element) -> int:
        return 2 * max(element)

    def spellings(self) -> dict[str, str]:
        return spin_spellings(*self.stem_and_suffix)

    def operator(self, letter: str) -> dict[Element, Scalar]:
        if letter == "sz":
            return {(1, 1): Scalar(1)}
        if letter == "N":
            return {(1, 1): Scalar(Fraction(1, self.step)), (): Scalar(Fraction(self.size - 1, 2))}
        return transverse({(1, 0): Scalar(1)}, letter, Fraction(self.step, 2))

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        m, n = element
        plus, z, minus = self.alphabet(suffix)[:3]
        powers = ((plus, m - n), (z, min(m, n)), (minus, n - m))
        return [letter._replace(power=power) for letter, power in powers if power > 0]

    def alphabet(self, suffix: str) -> list[Letter]:
        stem, suffix = self.stem_and_suffix
        letters = (Letter("plain", stem, suffix, axis=axis) for axis in "pzm")
        return [x._replace(sympy=("Operator", (x.code,))) for x in letters]


@dataclass(frozen=True)
class Qubit(Spin):
    step = 2
    definition = (
        "{3}, {4} and {1} are Pauli matrices, and {0} and {2} are ({3} + i {4})/2 and its conjugate"
    )

    @property
    def kind(self) -> str:
        return "qubit"

    def degree(self, element: Element) -> int:
        return 2

    def other_form(self, element: Element) -> Combination:
        sign = element[0] - element[1]
        return [(_X, Scalar(1) / 2), (_Y, I * sign / 2)] if sign else []

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        if element in (_X, _Y):
            return [self.alphabet(suffix)[3 if element == _X else 4]]
        return super().letters(element, suffix, basis)

    def alphabet(self, suffix: str) -> list[Letter]:
        stem, suffix = self.stem_and_suffix
        label = suffix if self.name == f"s{suffix}" else self.name
        # SymPy takes the number 0 for no label, so that one stays text.
        labels = (int(label) if label[0] in "123456789" else label,) if label else ()
        letter = Letter("plain", stem, suffix, symbol="sigma" * (stem == "s"))
        return [letter._replace(axis=x, sympy=(name, labels)) for x, name in _PAULI.items()]


@cache
def _weight(size: int, step: int, element: Element) -> Any:
    """The element's weight, as a polynomial in the quanta of the state on which it acts."""
    lowered = max(element[1] - element[0], 0)
    quanta = fmpq_poly([0, 1])
    ladder = prod((quanta - k) * (size - quanta + k) for k in range(lowered))
    return ladder * (step * (quanta - lowered - fmpq(size - 1, 2))) ** min(element)


@cache
def _product(size: int, step: int, left: Element, right: Element) -> Combination:
    """The weights multiply, and what they hold beyond the ladder's own is a polynomial in J_z."""
    first = right[0] - right[1]
    shift = left[0] - left[1] + first
    raised, lowered = max(shift, 0), max(-shift, 0)
    if abs(shift) >= size:
        return []
    weight = _weight(size, step, right) * _weight(size, step, left)(fmpq_poly([first, 1]))
    lowest = -step * fmpq(size - 1, 2)
    in_z = (weight // _weight(size, step, (0, lowered)))(
        fmpq_poly([lowered - lowest / step, fmpq(1, step)])
    )
    if in_z.degree() >= (count := size - abs(shift)):
        in_z %= prod(fmpq_poly([-lowest - step * k, 1]) for k in range(count))
    elements = ((raised + k, lowered + k) for k in range(size))
    return [(e if any(e) else (), w) for e, w in zip(elements, in_z.coeffs(), strict=False) if w]
