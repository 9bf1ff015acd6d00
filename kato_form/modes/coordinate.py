"""An oscillator while its input is multiplied out: the elements are qᵐdⁿ, with d = ∂/∂q = ip/ħ.

They multiply as a†ᵐaⁿ do, and q¹⁰⁰ stays one term until it is rewritten in ladder operators.
"""

from __future__ import annotations

from dataclasses import dataclass

from kato_form.modes.boson import Boson
from kato_form.modes.mode import Combination, Element


@dataclass(frozen=True)
class Coordinate(Boson):
    def adjoint(self, element: Element, depth: int) -> Combination:
        m, n = element
        return [(found, w * (-1) ** n) for found, w in self.product((0, n), (m, 0), depth)]

    def classical_half_hbar(self, element: Element) -> int:
        return 2 * element[1]
