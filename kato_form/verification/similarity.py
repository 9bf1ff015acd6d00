"""Whether two series of matrices have the same eigenvalues, when their bases may differ."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

from flint import fmpq, nmod_mat

from kato_form.verification.graded import Graded, convolution
from kato_form.verification.numbers import Residues


def first_trace_mismatch(
    right: Sequence[Graded], given: Sequence[Graded], size: int, numbers: Residues
) -> int | None:
    """The lowest order at which a power trace differs.

    tr H^k sees an order-n error off the diagonal only after order n. So the mean level is taken
    off, and the rest divided by its leading power of α: then every known order counts.
    """
    identity = numbers.diagonal([1] * size)
    means = [identity * _trace(term).scaled(fmpq(1, size)) for term in right]
    shifted = [[a - mean for a, mean in zip(h, means, strict=True)] for h in (right, given)]
    start = next((n for n, pair in enumerate(zip(*shifted, strict=True)) if any(pair)), len(right))
    powers = bases = [series[start:] for series in shifted]
    agreed = len(bases[0])
    for exponent in range(1, size + 1):
        if exponent > 1:
            pairs = zip(powers, bases, strict=True)
            powers = [[convolution(p, base, n) for n in range(agreed)] for p, base in pairs]
        differing = (n for n in range(agreed) if _trace(powers[0][n]) != _trace(powers[1][n]))
        agreed = next(differing, agreed)
    return start + agreed if start + agreed < len(right) else None


def first_dissimilar_order(
    right: Sequence[Graded], given: Sequence[Graded], size: int, numbers: Residues
) -> int | None:
    """The lowest order at which no T = 1 + O(α) has right·T = T·given.

    Traces miss an error that splits a degenerate pair evenly. This misses none that moves a level.
    """

    def new(*arguments: Any) -> Any:
        return nmod_mat(*arguments, numbers.prime)

    def reduced(term: Graded) -> Any:
        parts = (part * numbers.image(key.radical) for key, part in term.parts.items())
        return sum(parts, new(size, size)).entries()

    pairs = [(reduced(a), reduced(b)) for a, b in zip(right, given, strict=True)]
    # Solve right·T − T·given = 0 order by order. `residuals` holds what is left of it from this
    # order on. Each column of the series `moves` is the effect on it of one change of T that
    # keeps the earlier orders solved.
    moves = [_commutation(a, b, size, new) for a, b in pairs[:-1]]
    residuals = [new(size**2, 1, a) - new(size**2, 1, b) for a, b in pairs[1:]]
    for order in range(1, len(pairs)):
        if (solved := _eliminate(moves[0], residuals[0], new)) is None:
            return order
        solution, pivots, kernel = solved
        residuals = [r - move * solution for r, move in zip(residuals[1:], moves[1:], strict=True)]
        moves = [moves[k] * pivots + moves[k + 1] * kernel for k in range(len(moves) - 1)]
    return None


def _trace(term: Graded) -> Graded:
    return term.map(lambda part: sum(part[k, k] for k in range(part.nrows())))


def _commutation(a: list[Any], b: list[Any], size: int, new: Callable[..., Any]) -> Any:
    """The matrix of X → a X − X b."""
    result = new(size**2, size**2)
    for i, j, k in product(range(size), repeat=3) if any(a) or any(b) else ():
        result[i * size + j, k * size + j] += a[i * size + k]
        result[i * size + j, i * size + k] -= b[k * size + j]
    return result


def _eliminate(move: Any, residual: Any, new: Callable[..., Any]) -> tuple[Any, Any, Any] | None:
    """A solution of move·x = residual, the projector on pivot columns, and a kernel basis."""
    size = move.nrows()
    augmented = new(size + 1, size, move.transpose().entries() + residual.entries()).transpose()
    echelon, rank = augmented.rref()
    solution, pivots, kernel = new(size, 1), new(size, size), new(size, size)
    for k in range(size):
        kernel[k, k] = 1
    for row in echelon.tolist()[:rank]:
        pivot = next(k for k, entry in enumerate(row) if entry != 0)
        if pivot == size:
            return None
        solution[pivot, 0], pivots[pivot, pivot] = row[size], 1
        for k in range(pivot, size):
            kernel[pivot, k] -= row[k]
    return solution, pivots, kernel
