"""A coordinate and its momentum to which H0 gives no frequency, as under a fast drive.

Its terms are kept in ladder operators of scale 1. Those mean nothing to its user, so it is printed
in q and p.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from kato_form.modes.boson import Boson, Canonical
from kato_form.modes.mode import Basis, Element, Letter
from kato_form.scalars.scalar import I, Scalar


def canonical_of(kind: str) -> Canonical | None:
    """The pair whose `kind` is this text."""
    match = re.fullmatch(r"(classical )?(\w+):(\w+) particle( with hbar=1)?", kind)
    if not match or not all(name.isidentifier() for name in match.group(2, 3)):
        return None
    return Canonical(match[2], match[3], has_hbar=not match[4], is_classical=bool(match[1]))


@dataclass(frozen=True, kw_only=True)
class Particle(Boson):
    """It is only printed. The elements are qᵐpⁿ."""

    has_quanta = False

    canonical: Canonical

    @property
    def definition(self) -> str:
        hbar, a = " hbar" * self.canonical.has_hbar, "".join(self._ladder_name)
        rule = f"[{{0}}, {{1}}] = i{hbar}, and {{0}} always stands to the left of {{1}}"
        rule = "{1} is the momentum of {0}" if self.canonical.is_classical else rule
        return f"{rule}. Result files hold {a} = ({{0}} + i {{1}})/sqrt(2{hbar})"

    def from_ladders(self, element: Element) -> Iterable[tuple[Element, int, Scalar]]:
        """a†ᵐaⁿ as a sum of its own elements, each with a power of √ħ and a weight."""
        for (m, n), weight in _multiplied_out(*element, not self.canonical.is_classical).items():
            yield (m, n) if m + n else (), -(m + n) * self.canonical.has_hbar, weight

    def letters(self, element: Element, suffix: str, basis: Basis) -> list[Letter]:
        return super().letters(element, suffix, "ladder")

    def alphabet(self, suffix: str) -> list[Letter]:
        stems = {name: name.rstrip("0123456789") for name in self.canonical[:2]}
        return [
            Letter("plain", stem, name[len(stem) :], sympy=("HermitianOperator", (name,)))
            for name, stem in stems.items()
        ]

    def in_number_powers(self, element: Element) -> Iterable[tuple[Element, Any]]:
        return [(element, 1)]


@cache
def _multiplied_out(minus: int, plus: int, is_quantum: bool) -> dict[Element, Scalar]:
    """((q − ip)/√2)^minus ((q + ip)/√2)^plus at ħ = 1, by its terms qᵐpⁿ."""
    # By the powers of q and of ip, which is ∂/∂q and so keeps the weights whole.
    terms: dict[Element, int] = {(0, 0): 1}
    for sign in [-1] * minus + [1] * plus:
        longer: Counter[Element] = Counter()
        for (m, n), weight in terms.items():
            longer[m + 1, n] += weight
            longer[m, n + 1] += weight * sign
            longer[m, n - 1] += weight * n * is_quantum
        terms = {element: weight for element, weight in longer.items() if weight}
    scale = Scalar(2) ** Fraction(-minus - plus, 2)
    return {(m, n): scale * I ** (n % 4) * weight for (m, n), weight in terms.items()}
