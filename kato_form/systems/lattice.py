"""Integer relations between frequencies: which shifts of quanta are resonant."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from flint import fmpq, fmpq_mat, fmpz_mat

from kato_form.operators import Scalar
from kato_form.operators.ratio import Ratio, Rational, ring

Vector = tuple[int, ...]


def rational_coordinates(values: Sequence[Scalar]) -> tuple[list[int], list[list[Rational]]]:
    """A basis of the values' span over the rationals, as indices, and a row for each basis element
    that gives its share of every value."""
    ratios = {f for value in values for f in value.parts.values() if isinstance(f, Ratio)}
    denominators = {Scalar(Ratio.reduced(r.names, r.denominator, _one(r))) for r in ratios}
    clearing = prod(denominators, start=Scalar(1))
    rows: dict[object, list[Rational]] = {}
    for column, value in enumerate(values):
        for radical, factor in (value * clearing).parts.items():
            terms = (
                factor.monomials(factor.numerator) if isinstance(factor, Ratio) else [(factor, {})]
            )
            for number, powers in terms:
                rows.setdefault((radical, *powers.items()), [fmpq(0)] * len(values))[column] = (
                    number
                )
    if not rows:
        return [], []
    echelon, rank = fmpq_mat(list(rows.values())).rref()
    shares = echelon.tolist()[:rank]
    return [next(k for k, share in enumerate(row) if share) for row in shares], shares


def exact_resonances(frequencies: Sequence[Scalar]) -> tuple[Vector, ...]:
    """A short basis of all the integer vectors s with ω·s = 0."""
    _, shares = rational_coordinates(frequencies)
    return integer_kernel(fmpq_mat(shares).numer_denom()[0].tolist(), len(frequencies))


def conserved_charges(
    frequencies: Sequence[Scalar], declared: Sequence[Vector]
) -> tuple[Vector, ...]:
    """A short basis of the integer vectors orthogonal to every exact or declared resonance."""
    return integer_kernel([*exact_resonances(frequencies), *declared], len(frequencies))


def integer_kernel(rows: Sequence[Sequence[int]], size: int) -> tuple[Vector, ...]:
    """An LLL-reduced basis of the integer vectors orthogonal to all rows."""
    augmented = [[row[k] for row in rows] + [int(j == k) for j in range(size)] for k in range(size)]
    hermite = fmpz_mat(augmented).hnf().tolist()
    kernel = [row[len(rows) :] for row in hermite if not any(row[: len(rows)])]
    reduced = fmpz_mat(kernel).lll().tolist() if kernel else []
    signs = [1 if next(n for n in row if n) > 0 else -1 for row in reduced]
    return tuple(tuple(int(n) * s for n in row) for row, s in zip(reduced, signs, strict=True))


def _one(ratio: Ratio) -> object:
    return ring(len(ratio.names)).constant(1)
