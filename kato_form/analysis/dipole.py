"""A molecule's transition moments from its ground state, through order 2, in floating point.

An exact transformed dipole would cost many times the run itself, and intensities need only its
terms with creation operators alone. H and the result's H̃ = e^−S H e^S fix S through α², whatever
was kept, and the methods do not differ so far:

    [H0, S1] = H̃1 − H1            [H0, S2] = H̃2 − H2 − [H1 + H̃1, S1]/2
    μ̃1 = μ1 + [μ0, S1]            μ̃2 = μ2 + [μ0, S2] + [μ1 + [μ0, S1]/2, S1]

A *polynomial* is a Wick-ordered operator, as the tensors of its derivatives by rank. Their indices
run over the letters a†_1 … a†_N, a_1 … a_N.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import combinations, combinations_with_replacement, permutations, product
from math import factorial, prod, sqrt
from typing import Any

import numpy as np

from kato_form.modes.space import State
from kato_form.operators import AnyOperator, Series

Polynomial = dict[int, Any]
# Derivatives by dimensionless normal coordinates, with their indices sorted.
Surface = Mapping[tuple[int, ...], float]


def transition_moments(
    surfaces: Mapping[str, Surface], given: Series, effective: Series, alpha: float, quanta: int
) -> dict[str, dict[State, complex]]:
    """⟨state|μ̃|0⟩ for each component, for the states with up to `quanta`, and at most three."""
    size, order = given[0].size, min(effective.order, 2)
    steps = _Transformation(given.padded(2), effective.padded(2), quanta > 2 and order > 1)
    found = {}
    for name, surface in surfaces.items():
        orders = enumerate(steps.applied(_in_ladders(surface, size))[: order + 1])
        total = _sum(*((alpha**n, polynomial) for n, polynomial in orders))
        found[name] = dict(_on_ground_state(total, size, quanta))
    return found


class _Transformation:
    def __init__(self, given: Series, effective: Series, has_three_quanta: bool) -> None:
        size = self._size = given[0].size
        self._ranks = (1, 3) if has_three_quanta else (1,)
        frequencies = _polynomial(given[0], [2])[2].diagonal(size)
        # [H0, term] is the term times the sum of these over its letters.
        self._gaps = np.concatenate([frequencies, -frequencies])
        first, kept = (_polynomial(series[1], [1, 3]) for series in (given, effective))
        self._s1 = {
            rank: _divided(kept[rank] - first[rank], _outer_sum([self._gaps] * rank))
            for rank in first
        }
        both = _sum((0.5, first), (0.5, kept))
        # Only the terms of S2 whose letters, after the first, are all creation operators.
        self._s2 = {}
        for rank in self._ranks:
            source = _nearly_raising(effective[2], rank + 1) - _nearly_raising(given[2], rank + 1)
            for letter, row in enumerate(source):
                row -= _commutator(_derivative(both, letter), self._s1, rank, size)
                row -= _commutator(both, _derivative(self._s1, letter), rank, size)
            self._s2[rank] = _divided(source, _outer_sum([self._gaps, *[frequencies] * rank]))

    def applied(self, dipole: Sequence[Polynomial]) -> list[Polynomial]:
        """The parts of μ̃0, μ̃1 and μ̃2 that have creation operators alone."""
        size, slopes = self._size, dipole[0][1]
        change = {2: _commutator(dipole[0], self._s1, 2, 2 * size)}
        halfway = _sum((1, dipole[1]), (0.5, change))
        # The commutator with a linear operator is a derivative.
        direction = np.concatenate([slopes[size:], -slopes[:size]])
        second = {
            rank: dipole[2][rank][(slice(size),) * rank]
            + np.tensordot(direction, self._s2[rank], 1)
            + _commutator(halfway, self._s1, rank, size)
            for rank in self._ranks
        }
        return [{1: slopes[:size]}, {2: (dipole[1][2] + change[2])[:size, :size]}, second]


def _commutator(left: Polynomial, right: Polynomial, rank: int, letters: int) -> Any:
    """Its tensor of this rank, over the first so many letters, by Wick's theorem."""
    total = np.zeros((letters,) * rank)
    for first, second, sign in ((left, right, 1), (right, left, -1)):
        for (m, x), (n, y) in product(first.items(), second.items()):
            pairs, is_odd = divmod(m + n - rank, 2)
            if is_odd or not 0 < pairs <= min(m, n):
                continue
            size, free = len(x) // 2, (slice(letters),)
            lowering = x[free * (m - pairs) + (slice(size, None),) * pairs]
            raising = y[(slice(size),) * pairs + free * (n - pairs)]
            term = np.tensordot(lowering, raising, pairs) * (sign / factorial(pairs))
            for places in combinations(range(rank), m - pairs):
                total += np.moveaxis(term, range(m - pairs), places)
    return total


def _derivative(polynomial: Polynomial, letter: int) -> Polynomial:
    return {rank - 1: tensor[letter] for rank, tensor in polynomial.items()}


def _sum(*terms: tuple[float, Polynomial]) -> Polynomial:
    total: Polynomial = defaultdict(float)
    for weight, polynomial in terms:
        for rank, tensor in polynomial.items():
            total[rank] = total[rank] + weight * tensor
    return dict(total)


def _outer_sum(vectors: Sequence[Any]) -> Any:
    return reduce(np.add.outer, vectors)


def _divided(tensor: Any, gaps: Any) -> Any:
    """Exact resonances are always kept, so S has no such terms."""
    return tensor / np.where(abs(gaps) < 1e-9, np.inf, gaps)


def _derivatives(
    operator: AnyOperator, rank: int, most_lowering: int
) -> Iterator[tuple[tuple[int, ...], float]]:
    size = operator.size
    for term, value in operator.coefficients.items():
        lowering = [size + k for k, (_, n) in term.factors for _ in range(n)]
        if len(lowering) <= most_lowering:
            letters = [k for k, (m, _) in term.factors for _ in range(m)] + lowering
            if len(letters) == rank:
                number = float(value.rational if value.is_rational else value)
                number *= prod(factorial(n) for _, element in term.factors for n in element)
                yield from ((indices, number) for indices in set(permutations(letters)))


def _polynomial(operator: AnyOperator, ranks: Sequence[int]) -> Polynomial:
    polynomial = {rank: np.zeros((2 * operator.size,) * rank) for rank in ranks}
    for rank, tensor in polynomial.items():
        for indices, value in _derivatives(operator, rank, rank):
            tensor[indices] = value
    return polynomial


def _nearly_raising(operator: AnyOperator, rank: int) -> Any:
    tensor = np.zeros((2 * operator.size, *(operator.size,) * (rank - 1)))
    for indices, value in _derivatives(operator, rank, 1):
        if max(indices[1:]) < operator.size:
            tensor[indices] = value
    return tensor


def _in_ladders(surface: Surface, size: int) -> list[Polynomial]:
    """μ0, μ1 and μ2: the terms of degree 1, 2 and 3 in q = (a + a†)/√2."""
    tensors = {rank: np.zeros((size,) * rank) for rank in (1, 2, 3)}
    for key, value in surface.items():
        for indices in permutations(key):
            tensors[len(key)][indices] = value / sqrt(2) ** len(key)
    first, second, third = (np.tile(x, (2,) * rank) for rank, x in tensors.items())
    return [{1: first}, {2: second}, {3: third, 1: np.tile(np.einsum("ikk", tensors[3]), 2) / 2}]


def _on_ground_state(
    raising: Polynomial, size: int, quanta: int
) -> Iterator[tuple[State, complex]]:
    for rank in (rank for rank in raising if rank <= quanta):
        for modes in combinations_with_replacement(range(size), rank):
            state = [0] * size
            for k in modes:
                state[k] += 1
            norm = prod(factorial(state[k]) for k in set(modes))
            yield tuple(state), raising[rank][modes] / sqrt(norm)
