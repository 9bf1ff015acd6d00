"""Bounds that let FORM drop terms which can never reach the effective Hamiltonian.

The term a†^m a^n has the shift m − n, a vector with an entry for each mode. A commutator adds the
shifts of its operands, so a term far from the diagonal needs many orders to return to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import starmap
from math import gcd
from random import Random

from kato_form.errors import InputError
from kato_form.scalars.lattice import Vector, dot

_FORM_WORD = 2**31
# Pairs of a slot and what is added to it.
Shift = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Charge:
    """The number weights·shift: 0 for block-diagonal terms. H_k changes it by at most k × rate."""

    weights: Vector
    rate: Fraction


class Reach:
    def __init__(self, rows: Sequence[Vector], shifts: Mapping[int, Collection[Shift]]) -> None:
        """`rows` holds each charge's weights. `shifts` maps k to the shifts of H_k's terms."""
        columns = [[x for x in enumerate(column) if x[1]] for column in zip(*rows, strict=True)]

        def change(shift: Shift) -> dict[int, int]:
            found: dict[int, int] = defaultdict(int)
            for slot, n in shift:
                for charge, weight in columns[slot]:
                    found[charge] += weight * n
            return found

        changes = {k: list(map(change, own)) for k, own in shifts.items()}
        rates = [Fraction(0)] * len(rows)
        for k, own in changes.items():
            for charge, size in {(i, abs(n)) for each in own for i, n in each.items()}:
                rates[charge] = max(rates[charge], Fraction(size, k))
        self.charges = list(map(Charge, rows, rates))
        totals = {(sum(map(abs, each.values())), k) for k, own in changes.items() for each in own}
        self.total_rate = max(starmap(Fraction, totals), default=Fraction(0))
        self.period = _period(changes)
        # The fewest orders in which a diagonal term can lead to another one.
        self.pole_spacing = max(self.period, 1 if (0, 1) in totals else 2)

    def key_weights(self, degree: int) -> list[int]:
        """A sum of the charges with unrelated factors, as large as FORM's exponents allow."""
        most = max(1, _FORM_WORD // 16 // max(1, self.farthest(degree)))
        factors = [1, *(Random(k).randint(1, most) for k in range(1, len(self.charges)))]
        columns = zip(*(charge.weights for charge in self.charges), strict=True)
        return [dot(factors, column) for column in columns]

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


def _period(changes: Mapping[int, Collection[Mapping[int, int]]]) -> int:
    """Only orders that this divides have diagonal terms. It is the gcd of the k in `changes`, or
    twice that if no sum of the changes at an odd multiple of it makes every charge even."""
    stride = gcd(*changes) or 1
    # The lowest bit is the order's parity, and the others are the charges'.
    parities = {
        sum((n & 1) << i + 1 for i, n in each.items()) | k // stride % 2
        for k, own in changes.items()
        for each in own
    }
    pivots: dict[int, int] = {}
    for bits in parities:
        while bits.bit_length() in pivots:
            bits ^= pivots[bits.bit_length()]
        if bits:
            pivots[bits.bit_length()] = bits
    return stride if 1 in pivots else 2 * stride
