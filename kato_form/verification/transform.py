"""Each method's transformation X → U†XU, rebuilt from its definition one order at a time.

The generators here are W = −iG, so that e^{−iG} X e^{iG} = exp(ad W) X.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import factorial

from flint import fmpq

from kato_form.verification.brackets import Brackets
from kato_form.verification.graded import Graded, convolution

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
        algebra = self._algebra
        self._generators.append(Graded())
        cell, weight = self._newest(n)
        rest = self.order(n)
        kept, solved = (algebra.kept(rest), Graded()) if algebra.only_kept else algebra.split(rest)
        self._generators[-1] = solved.scaled(weight) + free
        # By the meaning of S, its commutator with H0 takes away all that P does not keep.
        inside = algebra.commutator(free, self._series[0]).scaled(fmpq(1, weight))
        self._cells[cell] += kept - rest + inside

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
    """d(U†XU)/dα = [U†WU, U†XU] + U† dX/dα U. The generators are those of U†WU.

    Cell (0, n) is order n of U†XU, and cell (k, n) that of U†X_kU alone.
    """

    def _summands(self, n: int) -> list[Cell]:
        return [(0, n)]

    def _compute(self, *cell: int) -> Graded:
        k, n = cell
        if n == 0:
            return self._series[k]
        # The terms of dX/dα.
        steps = [j for j in range(1, n + 1) if k == 0 and self._series[j]]
        if steps and n == len(self._series) - 1:
            return self._last(n, steps)
        slope = [self._bracket(j, k, n - 1 - j) for j in range(n)]
        slope += [self._cell(j, n - j).scaled(j) for j in steps]
        return Graded.sum(slope).scaled(fmpq(1, n))

    def _last(self, n: int, steps: list[int]) -> Graded:
        """The same with one commutator for each generator, as no later order needs the cells."""
        slope = [self._series[n].scaled(n)]
        for j, generator in enumerate(self._generators[:n]):
            inner = [
                self._cell(k, n - k - 1 - j).scaled(fmpq(k, n - k)) for k in steps if k < n - j
            ]
            inner.append(self._cell(0, n - 1 - j))
            slope.append(self._algebra.commutator(generator, Graded.sum(inner)))
        return Graded.sum(slope).scaled(fmpq(1, n))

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
    """The exponent A gets the kept part that makes P sinh A = 0. Past order 2 that needs
    products, which only matrices have here."""

    def solve(self, n: int, free: Graded) -> None:
        power = exponent = [Graded(), *self._generators]
        for depth in range(2, n + n % 2):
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
