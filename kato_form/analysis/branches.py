"""The power series of the eigenvalues of a Hermitian matrix series, in ball arithmetic.

A matrix known through some order fixes all its eigenvalues through that same order (Weyl's
inequality), however late they split. A ball that holds zero counts as zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from random import Random
from typing import Any

from flint import acb, acb_mat, arb, ctx

Ball = Any  # flint.arb or flint.acb
Matrix = Any  # flint.acb_mat, or an exact MatrixOperator in `effective_series`


class Branch:
    """One eigenvalue. The orders that tell it from its neighbours are found at once, and the
    others when they are asked for. `vector` is its eigenvector as α goes to 0, if it has split."""

    def __init__(
        self, leading: list[Ball], rest: Callable[[], list[Ball]], vector: list[complex] | None
    ) -> None:
        self._leading, self._rest, self._bits = leading, rest, ctx.prec
        self.vector = vector

    @cached_property
    def coefficients(self) -> list[Ball]:
        with ctx.workprec(self._bits):
            return [cleaned(value) for value in (*self._leading, *self._rest())]

    def __iter__(self) -> Iterator[Ball]:
        yield from self._leading
        yield from self.coefficients[len(self._leading) :]


def compare(first: Branch, second: Branch, sign: int = 1) -> int:
    """The order of two branches at a small α of this sign."""
    for order, (a, b) in enumerate(zip(first, second, strict=True)):
        if not a.overlaps(b):
            return int((1 if a > b else -1) * sign**order)
    return 0


def cleaned(value: Ball) -> Ball:
    return arb(0) if value.contains(0) else value


def branches(
    series: Sequence[Matrix], known: Sequence[Ball] = (), basis: Matrix | None = None
) -> list[Branch]:
    """Every eigenvalue of the series, each as often as it occurs."""
    size = series[0].nrows()
    basis = _diagonal([1] * size) if basis is None else basis
    leading = list(known)
    for order, matrix in enumerate(series):
        mean = matrix.trace() / size
        if not all(entry.contains(0) for entry in (matrix - _diagonal([mean] * size)).entries()):
            return list(_split(series[order:], leading, basis))
        leading.append(mean.real)
    return [Branch(leading, list, _floats(basis) if size == 1 else None) for _ in range(size)]


def effective_series(
    series: Sequence[Matrix], right: Matrix, left: Matrix, resolvent: Matrix
) -> list[Matrix]:
    """Bloch's effective matrix on an eigenspace of `series[0]`, from the first order on.

    `right` and `left` span the eigenspace, and `resolvent` inverts series[0] − eigenvalue off it.
    """
    waves, effective = [right], []
    for n in range(1, len(series)):
        image = series[n] * right
        for k in range(1, n):
            image = image + series[k] * waves[n - k]
        effective.append(left * image)
        for k in range(1, n):
            image = image - waves[n - k] * effective[k - 1]
        waves.append(-(resolvent * image))
    return effective


def _split(series: Sequence[Matrix], leading: list[Ball], basis: Matrix) -> Iterator[Branch]:
    values, vectors, clusters = _eigensystem(series[0])
    inverse = vectors.inv()
    rotated = [inverse * matrix * vectors for matrix in series]
    size = len(values)

    def reduced(cluster: list[int]) -> list[Matrix]:
        right = _columns(size, cluster)
        gaps = [0 if k in cluster else 1 / (values[k] - values[cluster[0]]) for k in range(size)]
        return effective_series(rotated, right, right.transpose(), _diagonal(gaps))

    def remainder(cluster: list[int]) -> list[Ball]:
        return [matrix[0, 0].real for matrix in reduced(cluster)]

    for cluster in clusters:
        known = [*leading, values[cluster[0]]]
        span = basis * (vectors * _columns(size, cluster))
        if len(cluster) == 1:
            yield Branch(known, partial(remainder, cluster), _floats(span))
        elif len(series) == 1:
            yield from (Branch(known, list, None) for _ in cluster)
        else:
            yield from branches(reduced(cluster), known, span)


def _eigensystem(matrix: Matrix) -> tuple[list[Ball], Matrix, list[list[int]]]:
    """Real eigenvalues, eigenvectors, and the indices of each set of equal eigenvalues."""
    size = matrix.nrows()
    entries = matrix.entries()
    scale = max(abs(entry).mid() for entry in entries)
    # The approximate solver gives no error bounds, so its answers get a generous one.
    fuzz = (max(entry.rad() for entry in entries) / scale + arb(2) ** -ctx.prec).mid() * 2**32
    if all(matrix[i, j].contains(0) for i in range(size) for j in range(size) if i != j):
        values = [matrix[k, k].real for k in range(size)]
        return values, _diagonal([1] * size), _clusters(values)
    found, vectors = matrix.mid().eig(right=True, algorithm="approx")
    values = [arb(value.real.mid(), fuzz * scale) for value in found]
    clusters = _clusters(values)
    for cluster in clusters:
        if len(cluster) > 1:
            span = _eigenspace(matrix, values[cluster[0]].mid() + fuzz * scale, len(cluster))
            for row in range(size):
                for place, column in enumerate(cluster):
                    vectors[row, column] = span[row, place]
    distinct = sorted(values[cluster[0]].mid() for cluster in clusters)
    gap = min(
        (b - a).mid() for a, b in zip(distinct, [*distinct[1:], 2 * size * scale], strict=True)
    )
    noise = acb(arb(0, fuzz * scale / gap), arb(0, fuzz * scale / gap))
    columns = [_normalized(column) for column in vectors.transpose().tolist()]
    return (
        values,
        acb_mat([[x + noise for x in column] for column in columns]).transpose(),
        clusters,
    )


def _eigenspace(matrix: Matrix, near: Ball, count: int) -> Matrix:
    """Inverse iteration: the solver's own vectors for a repeated eigenvalue may be parallel."""
    size, random = matrix.nrows(), Random(0)
    span = acb_mat(size, count, [random.gauss(0, 1) for _ in range(size * count)])
    shifted = (matrix - _diagonal([near] * size)).mid()
    for _ in range(2):
        span = shifted.solve(span, algorithm="approx")
    return span


def _clusters(values: list[Ball]) -> list[list[int]]:
    clusters: list[list[int]] = []
    for index in sorted(range(len(values)), key=lambda k: values[k].mid()):
        if clusters and values[clusters[-1][0]].overlaps(values[index]):
            clusters[-1].append(index)
        else:
            clusters.append([index])
    return clusters


def _normalized(column: list[Ball]) -> list[Ball]:
    norm = sum(abs(entry.mid()) ** 2 for entry in column).sqrt()  # type: ignore[union-attr]
    return [(entry / norm).mid() for entry in column]


def _floats(column: Matrix) -> list[complex]:
    return [complex(entry) for entry in _normalized(column.entries())]


def _diagonal(values: Sequence[Ball]) -> Matrix:
    matrix = acb_mat(len(values), len(values))
    for k, value in enumerate(values):
        matrix[k, k] = value
    return matrix


def _columns(size: int, chosen: list[int]) -> Matrix:
    return acb_mat([[int(row == column) for column in chosen] for row in range(size)])
