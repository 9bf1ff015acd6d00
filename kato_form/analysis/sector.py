"""The levels of one sector: a set of states that the effective Hamiltonian couples."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, cmp_to_key, partial
from itertools import combinations_with_replacement
from math import copysign
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx

from kato_form.analysis.blocks import Blocks, State
from kato_form.analysis.branches import Ball, Branch, branches, cleaned, compare
from kato_form.analysis.resummation import MIN_TERMS, Estimate, Resummation
from kato_form.analysis.truncation import cut, terminates
from kato_form.operators import Scalar
from kato_form.scalars.evaluation import to_ball

TOO_SHORT = f"resummation needs {MIN_TERMS} non-zero corrections, so this is the plain sum"
_LARGEST = 1e150
# So few terms cannot show that resummation does much better than their plain sum.
_SHORT = 4


@dataclass(frozen=True)
class Solution:
    """The energy of a branch at one α. `order` is the last one that went into it."""

    branch: Branch
    energy: float
    error: float
    order: int
    doubt: str
    state: State
    weight: float


class Sector:
    """Its methods compute at FLINT's current precision, which must stay the same throughout."""

    def __init__(self, blocks: Blocks, states: Sequence[State], growth: Fraction) -> None:
        self.states = states
        self._growth = growth
        norms = [arb(blocks.squared_norm(state)).sqrt() for state in states]
        self._series = []
        for operator in blocks.matrices(states):
            matrix = acb_mat(len(states), len(states))
            for (row, column), value in operator.terms.items():
                matrix[row, column] = _ball(value) * norms[row] / norms[column]
            self._series.append(matrix)
        self._order = len(self._series) - 1
        alone = len(states) == 1 and not blocks.is_matrix
        self._typical = _typical_sizes(blocks, states[0], growth) if alone else {}

    @cached_property
    def branches(self) -> list[Branch]:
        """In the order of their energies at a small positive α."""
        return sorted(branches(self._series), key=cmp_to_key(compare))

    @cached_property
    def ends(self) -> bool:
        """Whether its series is taken to have ended."""
        used = [k for k, m in enumerate(self._series) if k and any(x != 0 for x in m.entries())]
        return terminates(used, self._order)

    def solve(self, alpha: Ball, method: str) -> list[Solution]:
        plain = self._truncated(alpha)
        if method == "none":
            return plain
        if not all(self._sums[solution.branch].is_possible for solution in plain):
            return [replace(solution, doubt=solution.doubt or TOO_SHORT) for solution in plain]
        # Branches of different hidden symmetry may have crossed, so each sum goes with the plain
        # one of the same rank, which has its state.
        own = sorted(
            (self._sums[branch].at(alpha, method) for branch in self.branches),
            key=lambda estimate: estimate.value,
        )
        if len(own) > 1 and any(
            max(new.error, abs(new.value - old.energy)) > old.error
            for new, old in zip(own, plain, strict=True)
        ):
            entrywise = self._entrywise(alpha, method)
            # It keeps a degeneracy only within its errors, so it must win clearly.
            if 3 * sum(e.error for e in entrywise) < sum(e.error for e in own):
                own = entrywise
        return [self._checked(new, old) for new, old in zip(own, plain, strict=True)]

    def _checked(self, resummed: Estimate, plain: Solution) -> Solution:
        """Where the plain sum means something, its distance bounds the error from both sides."""
        error = resummed.error + _rounding(abs(resummed.value))
        if not plain.doubt:
            distance = abs(resummed.value - plain.energy)
            error = min(max(error, distance - plain.error), distance + plain.error)
            if self._sums[plain.branch].length <= _SHORT:
                error = max(error, plain.error / 2)
        return replace(
            plain, energy=resummed.value, error=error, order=self._order, doubt=resummed.doubt
        )

    def _truncated(self, alpha: Ball) -> list[Solution]:
        """Add up the matrix, and then diagonalize: a near resonance gets no small denominator."""
        terms = [_floats(matrix * alpha**k) for k, matrix in enumerate(self._series)]
        sizes = {k: float(np.linalg.norm(t)) for k, t in enumerate(terms) if k and t.any()}
        for k in sizes.keys() & self._typical.keys():
            sizes[k] = max(sizes[k], min(float(abs(self._typical[k] * alpha**k)), _LARGEST))
        whole = cut(
            {k: copysign(size, terms[k].trace().real) for k, size in sizes.items()}, self._order
        )
        kept = terms[: whole.order + 1]
        energies, vectors = np.linalg.eigh(sum(reversed(kept)))
        rounding = _rounding(sum(float(np.linalg.norm(term)) for term in kept))
        sign = -1 if alpha < 0 else 1
        ranked = sorted(self.branches, key=cmp_to_key(partial(compare, sign=sign)))
        solutions = []
        for branch, energy, vector in zip(ranked, energies, vectors.T, strict=True):
            own = whole
            if len(self.states) > 1 and whole.error:
                images = {k: terms[k] @ vector for k in sizes}
                felt = {
                    k: copysign(float(np.linalg.norm(image)), np.vdot(vector, image).real)
                    for k, image in images.items()
                }
                own = cut(felt, self._order, stop=whole.order)
            weights = abs(vector) ** 2
            if np.count_nonzero(abs(energies - energy) <= rounding) > 1:
                # The sum cannot tell these levels apart, but the series may.
                weights = abs(np.array(branch.vector or [0.0] * len(weights))) ** 2
            main = int(weights.round(12).argmax())
            solutions.append(
                Solution(
                    branch, float(energy), own.error + rounding, whole.order, own.doubt,
                    self.states[main], float(weights[main]),
                )
            )  # fmt: skip
        return solutions

    @cached_property
    def _sums(self) -> dict[Branch, Resummation]:
        return {branch: Resummation(branch.coefficients, self._growth) for branch in self.branches}

    @cached_property
    def _entry_sums(self) -> list[tuple[int, int, complex, Resummation]]:
        sums = []
        for row, column in combinations_with_replacement(range(len(self.states)), 2):
            entries = [matrix[row, column] for matrix in self._series]
            for unit, part in ((1, [z.real for z in entries]), (1j, [z.imag for z in entries])):
                if not all(value.contains(0) for value in part):
                    resummation = Resummation([cleaned(value) for value in part], self._growth)
                    sums.append((row, column, complex(unit), resummation))
        return sums

    def _entrywise(self, alpha: Ball, method: str) -> list[Estimate]:
        """Resum each entry, and then diagonalize. This wins near an avoided crossing in the
        sector, which cuts short the series of the levels but not those of the entries."""
        matrix = np.zeros((len(self.states),) * 2, complex)
        errors, worst = np.zeros(matrix.shape), Estimate(0, -1)
        for row, column, unit, resummation in self._entry_sums:
            entry = resummation.at(alpha, method)
            matrix[row, column] += unit * entry.value
            errors[row, column] = errors[column, row] = errors[row, column] + entry.error
            worst = max(worst, entry, key=lambda estimate: estimate.error)
        energies, vectors = np.linalg.eigh(matrix, UPLO="U")
        rounding = _rounding(float(np.linalg.norm(matrix)))
        return [
            Estimate(float(energy), float(np.linalg.norm(errors @ abs(v))) + rounding, worst.doubt)
            for energy, v in zip(energies, vectors.T, strict=True)
        ]


def _typical_sizes(blocks: Blocks, state: State, growth: Fraction) -> dict[int, Ball]:
    """How large a state's terms would be without cancellation, going by the states just above.

    This unmasks a small last term, which a short series cannot do by itself.
    """
    sizes: dict[int, Ball] = {}
    for mode, quanta in enumerate(state):
        above = (*state[:mode], quanta + 1, *state[mode + 1 :])
        shrink = arb(2 * quanta + 1) / (2 * quanta + 3)
        for k, value in enumerate(blocks.images(above).get(above, ())):
            size = abs(_ball(value)) * shrink ** float(1 + growth * k)
            sizes[k] = size.max(sizes.get(k, size))
    return sizes


def _ball(value: Scalar) -> Ball:
    return acb(value.rational) if value.is_rational else to_ball(value, ctx.prec)


def _rounding(size: float) -> float:
    return 4 * sys.float_info.epsilon * size


def _floats(matrix: Any) -> Any:
    """Terms too large for a float are far past the smallest, and need only stay large."""
    values = np.array([[complex(entry) for entry in row] for row in matrix.tolist()])
    return values.real.clip(-_LARGEST, _LARGEST) + 1j * values.imag.clip(-_LARGEST, _LARGEST)
