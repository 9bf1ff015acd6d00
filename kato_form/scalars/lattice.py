"""Integer relations between frequencies: which shifts of quanta are resonant."""

from collections.abc import Sequence
from itertools import combinations
from math import comb, inf, lcm, prod
from operator import le, mul, sub

from flint import fmpq, fmpq_mat, fmpz_mat

from kato_form.scalars.ratio import Ratio, Rational
from kato_form.scalars.scalar import Scalar

Vector = tuple[int, ...]
_MAX_CANDIDATES = 500_000


def rational_coordinates(values: Sequence[Scalar]) -> tuple[list[int], list[list[Rational]]]:
    """Write the values as rational combinations of a few of them. Returns (basis, shares), where
    values[j] is the sum over i of shares[i][j] * values[basis[i]]."""
    ratios = {f for value in values for f in value.parts.values() if isinstance(f, Ratio)}
    denominators = {Scalar(r.of(r.denominator)) for r in ratios}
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


def short_resonances(
    frequencies: Sequence[Scalar], length: int, limits: Sequence[float] = ()
) -> tuple[Vector, ...]:
    """A basis of a lattice of exact resonances that holds all those with Σ|s| ≤ length, and with
    no |s| over its limit."""
    exact, size = exact_resonances(frequencies), len(frequencies)
    radius = (length + 1) // 2
    if min(limits, default=inf) < inf and not _too_many(size, radius):
        short = resonances_up_to(frequencies, length)
        return lattice_basis([x for x in short if all(map(le, map(abs, x), limits))])
    if all(sum(map(abs, shift)) <= length for shift in exact) or _too_many(size, radius):
        return exact
    classes = _equal_energies(exact, size, radius)
    return lattice_basis(sorted({_minus(x, first) for first, *rest in classes for x in rest}))


def resonances_up_to(frequencies: Sequence[Scalar], length: int) -> list[Vector]:
    """Every exact resonance with Σ|s| ≤ length, in one of its two signs. If they are too many to
    search, those of a short basis."""
    exact = exact_resonances(frequencies)
    if _too_many(len(frequencies), (length + 1) // 2):
        return [shift for shift in exact if sum(map(abs, shift)) <= length]
    classes = _equal_energies(exact, len(frequencies), (length + 1) // 2) if exact else []
    found = {_minus(max(pair), min(pair)) for each in classes for pair in combinations(each, 2)}
    return sorted(shift for shift in found if sum(map(abs, shift)) <= length)


def _too_many(size: int, radius: int) -> bool:
    """Whether the vectors with Σ|s| ≤ radius are too many to list."""
    return sum(2**k * comb(size, k) * comb(radius, k) for k in range(size + 1)) > _MAX_CANDIDATES


def _equal_energies(exact: Sequence[Vector], size: int, radius: int) -> list[list[Vector]]:
    """The vectors with Σ|s| ≤ radius, in classes of equal energy. A resonance of twice that length
    is the difference of two in one class."""
    charges = integer_kernel(exact, size)
    halves: list[tuple[Vector, Vector, int]] = [((), (0,) * len(charges), radius)]
    for k in range(size):
        halves = [
            ((*half, n), _minus(total, [n * row[k] for row in charges]), left - abs(n))
            for half, total, left in halves
            for n in range(-left, left + 1)
        ]
    classes: dict[Vector, list[Vector]] = {}
    for half, total, _ in halves:
        classes.setdefault(total, []).append(half)
    return list(classes.values())


def dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(map(mul, left, right))


def _minus(left: Sequence[int], right: Sequence[int]) -> Vector:
    return tuple(map(sub, left, right))


def hermite(vectors: Sequence[Sequence[int]]) -> list[Vector]:
    """The one echelon basis of the integer combinations of the vectors."""
    rows = fmpz_mat(list(map(list, vectors))).hnf().tolist()
    return [tuple(map(int, row)) for row in rows if any(row)]


def lattice_basis(vectors: Sequence[Sequence[int]]) -> tuple[Vector, ...]:
    """An LLL-reduced basis of the integer combinations of the vectors."""
    rows = list(map(list, hermite(vectors)))
    reduced = fmpz_mat(rows).lll().tolist() if rows else []
    signs = [1 if next(n for n in row if n) > 0 else -1 for row in reduced]
    return tuple(tuple(int(n) * s for n in row) for row, s in zip(reduced, signs, strict=True))


def integer_kernel(rows: Sequence[Sequence[int]], size: int) -> tuple[Vector, ...]:
    """A short basis of the integer vectors orthogonal to all rows."""
    augmented = [[row[k] for row in rows] + [int(j == k) for j in range(size)] for k in range(size)]
    return lattice_basis(
        [row[len(rows) :] for row in hermite(augmented) if not any(row[: len(rows)])]
    )


def congruences(vectors: Sequence[Vector], size: int) -> list[tuple[Vector, int]]:
    """Pairs (c, m): a vector in the rational span is in the integer span if each m divides c·s.

    This is how the lattice of (2, -2) tells itself from that of (1, -1).
    """
    basis = lattice_basis(vectors)
    saturated = integer_kernel(integer_kernel(basis, size), size)
    if lattice_basis([*basis, *saturated]) == basis:
        return []
    rows = fmpq_mat(list(map(list, basis)))
    conditions = []
    for coordinate in ((rows * rows.transpose()).inv() * rows).tolist():
        modulus = lcm(*(int(share.q) for share in coordinate))
        if modulus > 1:
            conditions.append((tuple(int((c * modulus).p) % modulus for c in coordinate), modulus))
    return conditions
