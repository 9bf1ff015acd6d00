"""Each method's transformation X → U†XU, rebuilt from its definition one order at a time.

The generators here are W = −iG, so that e^{−iG} X e^{iG} = exp(ad W) X.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import factorial

from flint import fmpq

from kato_form.verification.brackets import Brackets
from kato_form.verification.numbers import Graded, convolution

# The indices of one cached intermediate operator. Each method says what they mean.
Cell = tuple[int, ...]


class Transform(ABC):
    """U†XU for one series X. Its order n needs the first n generators."""

    def __init__(self, algebra: Brackets, generators: list[Graded], series: Sequence[Graded]):
        self._algebra, self._generators, self._series = algebra, generators, series
        self._cells: dict[Cell, Graded] = {}

    def order(self, n: int) -> Graded:
        return Graded.sum(self._cell(*cell) for cell in self._summands(n))

    def solve(self, n: int, free: Graded) -> None:
        """Append the generator that block-diagonalizes order n, with `free` inside the blocks."""
        self._generators.append(Graded())
        cell, weight = self._newest(n)
        self._generators[-1] = self._algebra.solved(self.order(n)).scaled(weight) + free
        change = self._algebra.commutator(self._generators[-1], self._series[0])
        self._cells[cell] += change.scaled(fmpq(1, weight))

    def _cell(self, *cell: int) -> Graded:
        if cell not in self._cells:
            self._cells[cell] = self._compute(*cell)
        return self._cells[cell]

    def _bracket(self, k: int, *cell: int) -> Graded:
        generator = self._generators[k]
        return generator and self._algebra.commutator(generator, self._cell(*cell))

    @abstractmethod
    def _summands(self, n: int) -> list[Cell]: ...

    @abstractmethod
    def _compute(self, *cell: int) -> Graded: ...

    @abstractmethod
    def _newest(self, n: int) -> tuple[Cell, int]:
        """The one cell of order n that holds the last generator, as [W, X_0]/weight."""


class Kato(Transform):
    """d(U†X_kU)/dα = [U†WU, U†X_kU]. The generators are those of U†WU.

    Cell (k, n) is order n of U†X_kU.
    """

    def _summands(self, n: int) -> list[Cell]:
        return [(k, n - k) for k in range(n + 1) if k == 0 or self._series[k]]

    def _compute(self, *cell: int) -> Graded:
        k, n = cell
        if n == 0:
            return self._series[k]
        return Graded.sum(self._bracket(j, k, n - 1 - j) for j in range(n)).scaled(fmpq(1, n))

    def _newest(self, n: int) -> tuple[Cell, int]:
        return (0, n), n


class Magnus(Transform):
    """exp(ad Σ α^k W_{k−1}). Cell (d, n) is order n of the term with d commutators."""

    def _summands(self, n: int) -> list[Cell]:
        return [(depth, n) for depth in range(n + 1)]

    def _compute(self, *cell: int) -> Graded:
        depth, n = cell
        if depth == 0:
            return self._series[n]
        terms = (self._bracket(j, depth - 1, n - 1 - j) for j in range(n - depth + 1))
        return Graded.sum(terms).scaled(fmpq(1, depth))

    def _newest(self, n: int) -> tuple[Cell, int]:
        return (1, n), 1


class LeastAction(Magnus):
    """The exponent A gets the kept part that makes P sinh A = 0. It needs products of matrices."""

    def solve(self, n: int, free: Graded) -> None:
        power = exponent = [Graded(), *self._generators]
        for depth in range(2, n + 1):
            power = [convolution(power, exponent, k) for k in range(n + 1)]
            if depth % 2:
                free -= self._algebra.kept(power[n]).scaled(fmpq(1, factorial(depth)))
        super().solve(n, free)


class VanVleck(Transform):
    """… exp(ad α² W_1) exp(ad α W_0). Cell (s, d, n) is order n of factor s's d-th term."""

    def _summands(self, n: int) -> list[Cell]:
        return [(0, 0, n), *((s, d, n) for s in range(1, n + 1) for d in range(1, n // s + 1))]

    def _compute(self, *cell: int) -> Graded:
        stage, depth, n = cell
        if stage == 0:
            return self._series[n]
        if depth == 0:
            return Graded.sum(self._cell(*c) for c in self._summands(n) if c[0] < stage)
        return self._bracket(stage - 1, stage, depth - 1, n - stage).scaled(fmpq(1, depth))

    def _newest(self, n: int) -> tuple[Cell, int]:
        return (n, 1, n), 1


TRANSFORMS: dict[str, type[Transform]] = {
    "kato": Kato,
    "magnus": Magnus,
    "van-vleck": VanVleck,
    "schrieffer-wolff": LeastAction,
}
