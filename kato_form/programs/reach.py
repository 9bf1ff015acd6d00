"""Bounds that let FORM drop terms which can never reach the effective Hamiltonian.

The term a†^m a^n has the shift m − n, a vector with an entry for each mode. A commutator adds the
shifts of its operands, so a term far from the diagonal needs many orders to return to it.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd

from flint import fmpz_mat, nmod_mat

from kato_form.errors import InputError
from kato_form.scalars.lattice import Vector

_FORM_WORD = 2**31


@dataclass(frozen=True)
class Charge:
    """The number weights·shift: 0 for block-diagonal terms. H_k changes it by at most k × rate."""

    weights: Vector
    rate: Fraction


class Reach:
    def __init__(self, rows: Sequence[Vector], shifts: Mapping[int, Collection[Vector]]) -> None:
        """`rows` holds each charge's weights. `shifts` maps k to the shifts of H_k's terms."""
        columns = fmpz_mat(list(map(list, rows))).transpose()
        changes = {
            k: {tuple(map(int, row)) for row in (fmpz_mat(list(map(list, x))) * columns).tolist()}
            for k, x in shifts.items()
        }

        def rate(chosen: slice) -> Fraction:
            largest = {k: max(sum(map(abs, c[chosen])) for c in x) for k, x in changes.items()}
            return max((Fraction(size, k) for k, size in largest.items()), default=Fraction(0))

        self.charges = [Charge(row, rate(slice(i, i + 1))) for i, row in enumerate(rows)]
        self.total_rate = rate(slice(None))
        self.period = _period(changes, len(rows))
        stays_diagonal = (0,) * len(rows) in changes.get(1, ())
        # The fewest orders in which a diagonal term can lead to another one.
        self.pole_spacing = max(self.period, 1 if stays_diagonal else 2)

    def farthest(self, degree: int) -> int:
        """A bound on Σ |charge|, for a term with this many ladder operators."""
        columns = zip(*(charge.weights for charge in self.charges), strict=True)
        return degree * max(sum(map(abs, column)) for column in columns)

    def check_fits_form(self, degree: int, orders: int) -> None:
        """FORM counts charges in machine words, which overflow silently."""
        denominator = max(charge.rate.denominator for charge in self.charges)
        numerator = max(self.total_rate.numerator, *(c.rate.numerator for c in self.charges))
        if 8 * (self.farthest(degree) * denominator + numerator * orders) >= _FORM_WORD:
            raise InputError(
                "the frequencies have too many accidental exact resonances for this order. "
                "Give them with more digits, or lower the order"
            )


def _period(changes: Mapping[int, Collection[Vector]], size: int) -> int:
    """Only orders that this divides have diagonal terms. It is the gcd of the k in `changes`, or
    twice that if no sum of the changes at an odd multiple of it makes every charge even."""
    stride = gcd(*changes) or 1
    parities = {(*(n % 2 for n in c), k // stride % 2) for k, x in changes.items() for c in x}
    odd_and_diagonal = (*(0,) * size, 1)
    ranks = [
        nmod_mat(list(map(list, rows)), 2).rank()
        for rows in (parities, parities | {odd_and_diagonal})
    ]
    return stride if ranks[0] == ranks[1] else 2 * stride
