"""Whether two series of matrices have the same eigenvalues, when their bases may differ."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import count, islice, product
from math import lcm, prod
from random import Random
from typing import Any

from flint import fmpq, fmpz, fmpz_mod_ctx, fmpz_mod_mat, fmpz_mod_poly_ctx, nmod_mat

from kato_form.operators import Scalar
from kato_form.scalars.scalar import Radical
from kato_form.verification.numbers import Graded, Root, convolution, diagonal

_PRIME_BITS = 62
_PRIMES_TRIED = 3000


class NoPrime(Exception):
    """No prime was found modulo which all the roots exist."""


def first_trace_mismatch(right: Sequence[Graded], given: Sequence[Graded], size: int) -> int | None:
    """The lowest order at which a power trace differs, exactly.

    tr H^k sees an order-n error off the diagonal only after order n. So the mean level is taken
    off, and the rest divided by its leading power of α: then every known order counts.
    """
    identity = diagonal([1] * size)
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
    right: Sequence[Graded], given: Sequence[Graded], size: int, random: Random
) -> int | None:
    """The lowest order at which no T = 1 + O(α) has right·T = T·given, modulo a large prime.

    Traces miss an error that splits a degenerate pair evenly. This misses none that moves a level.
    """
    prime, images = _prime_field({key for term in (*right, *given) for key in term.parts}, random)
    new = _matrices_modulo(prime)

    def reduced(term: Graded) -> list[int]:
        total = [0] * size**2
        for key, part in term.parts.items():
            for k, entry in enumerate(part.entries()):
                total[k] += images[key] * _residue(entry, prime)
        return total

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


def _commutation(a: list[int], b: list[int], size: int, new: Callable[..., Any]) -> Any:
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


def _matrices_modulo(prime: int) -> Callable[..., Any]:
    if prime.bit_length() < 64:
        return lambda *arguments: nmod_mat(*arguments, prime)
    context = fmpz_mod_ctx(prime)
    return lambda *arguments: fmpz_mod_mat(*arguments, context)


def _residue(number: Any, prime: int) -> int:
    return int(number.p % prime) * pow(int(number.q % prime), -1, prime)


def _prime_field(roots: set[Root], random: Random) -> tuple[int, dict[Root, int]]:
    """A random prime, and for each root a residue that obeys the same relations."""
    indices: dict[int | Scalar, int] = {}

    def collect(radicals: Iterable[Radical]) -> None:
        for base, power in (pair for radical in radicals for pair in radical):
            if isinstance(base, Scalar):
                collect(base.parts)
            indices[base] = lcm(indices.get(base, 1), power.denominator)

    collect(key.radical for key in roots)
    # By quadratic reciprocity, each integer base has a square root modulo a prime 1 + k·step.
    step = 8 * prod(abs(base) for base in indices if isinstance(base, int))
    lowest = max(2 ** (_PRIME_BITS - 1) // step, 2**32)
    candidates = (1 + step * random.randrange(lowest, 2 * lowest) for _ in count())
    primes = (candidate for candidate in candidates if fmpz(candidate).is_probable_prime())
    for prime in islice(primes, _PRIMES_TRIED):
        found: dict[int | Scalar, int] = {}
        image = partial(_image, found, indices, prime)
        for base, index in indices.items():
            value = sum(image(r) * _residue(f, prime) for r, f in Scalar(base).parts.items())
            solutions = fmpz_mod_poly_ctx(prime)([-value, *[0] * (index - 1), 1]).roots()
            if not solutions:
                break
            found[base] = int(solutions[0][0])
        else:
            return prime, {key: image(key.radical) for key in roots}
    raise NoPrime


def _image(
    found: dict[int | Scalar, int], indices: dict[int | Scalar, int], prime: int, radical: Radical
) -> int:
    return prod(pow(found[base], int(n * indices[base]), prime) for base, n in radical)
