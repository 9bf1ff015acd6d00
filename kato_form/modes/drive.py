"""One tone of a periodic drive, as a mode of Floquet's extended space.

Its states are the waves e^{ikΩt}, for any whole k. The element (m, n) is the wave with k = m − n,
times M to the lesser of m and n. M counts k, so ħΩM is −iħ ∂/∂t. It stands in H0 and nowhere else.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import comb
from typing import ClassVar

from kato_form.modes.mode import Basis, Combination, Element, Letter, Mode, Rule
from kato_form.scalars.scalar import Scalar, ScalarLike

COUNTER = (1, 1)


@dataclass(frozen=True)
class Drive(Mode):
    """Its `name` is its frequency, as the user wrote it."""

    has_classical_limit = True
    rule: ClassVar[Rule] = "wave"

    frequency: Scalar = field(default_factory=Scalar)
    time: str = field(default="t", compare=False)

    @property
    def kind(self) -> str:
        return "drive"

    def subs(self, values: Mapping[str, ScalarLike]) -> Drive:
        return replace(self, frequency=self.frequency.subs(values))

    def product(self, left: Element, right: Element, depth: int) -> Combination:
        passed, power = right[0] - right[1], min(left)
        shift = left[0] - left[1] + passed
        return [
            (self.element(shift, power - k + min(right)), comb(power, k) * passed**k)
            for k in range(min(power, depth) + 1 if passed else 1)
        ]

    def adjoint(self, element: Element, depth: int) -> Combination:
        m, n = element
        return self.product((min(element),) * 2, (max(n - m, 0), max(m - n, 0)), depth)

    def act(self, element: Element, quanta: int) -> tuple[int, int]:
        return quanta + element[0] - element[1], quanta ** min(element)

    def element(self, shift: int, lowered: int = 0) -> Element:
        return (lowered + max(shift, 0), lowered + max(-shift, 0)) if shift or lowered else ()

    def lowered(self, element: Element) -> int:
        return min(element)

    def needs(self, element: Element) -> int:
        return 0

    def sources(self, quanta: int) -> Iterable[int]:
        return (0,)

    def holds(self, quanta: int) -> bool:
        return True

    def classical_half_hbar(self, element: Element) -> int:
        return 2 * min(element)

    def excitation(self, quanta: int) -> int:
        return 0

    def states_up_to(self, excitation: int) -> range:
        """The others only repeat its levels, a whole number of quanta higher."""
        return range(1)

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        """None: its waves are printed apart, one for all the tones of a term."""
        return []
