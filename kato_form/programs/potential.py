"""One-mode systems whose perturbation depends on q alone, for the hypervirial recursion."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

from kato_form.programs.algebra import Algebra, Input
from kato_form.programs.atoms import ONE, Powers
from kato_form.scalars.ratio import Rational


@dataclass(frozen=True)
class Potential:
    """Σ α**k v q**d, as terms (k, d, v) with v in FORM's spelling."""

    terms: list[tuple[int, int, str]]
    is_rational: bool
    degree_growth: tuple[int, ...]

    def highest_moment(self, orders: int) -> int:
        """The highest ⟨q**j⟩ that matters to the energy this many orders later."""
        return self.degree_growth[orders] + 2 if orders else -1

    def new_moments(self, order: int) -> list[tuple[int, int]]:
        """The (j, n) of each ⟨q**j⟩ at α**n that this order needs and the one before did not."""
        is_even = not any(d % 2 for _, d, _ in self.terms)
        return [
            (j, n)
            for n in range(order)
            for j in range(
                self.highest_moment(order - n - 1) + 1, self.highest_moment(order - n) + 1
            )
            if not (is_even and j % 2)
        ]


def find_potential(algebra: Algebra, perturbation: Sequence[Input]) -> Potential | None:
    """The potential of one mode, if each Weyl symbol is a polynomial in q = (B + b)/2."""
    strengths: dict[tuple[int, int], dict[Powers, Rational]] = defaultdict(dict)
    for operator in perturbation:
        terms = {(x[0][1:] if x else (0, 0), p): v for (x, p), v in operator.terms.items()}
        for degree, powers in {(m + n, powers) for (m, n), powers in terms}:
            first = terms.get(((degree, 0), powers), 0)
            row = (terms.get(((degree - n, n), powers), 0) for n in range(degree + 1))
            if any(number != first * comb(degree, n) for n, number in enumerate(row)):
                return None
            strengths[operator.order, degree][powers] = first * 2**degree
    return Potential(
        [(*key, algebra.atoms.polynomial(strengths[key])) for key in sorted(strengths)],
        all(powers == ONE for strength in strengths.values() for powers in strength),
        algebra.system.degree_growth,
    )
