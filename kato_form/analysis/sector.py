"""The levels of one sector: a set of states that the effective Hamiltonian couples."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, cmp_to_key, partial
from itertools import accumulate, combinations_with_replacement
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, ctx

from kato_form.analysis.blocks import Blocks
from kato_form.analysis.branches import Ball, Branch, branches, cleaned, compare
from kato_form.analysis.lookahead import LaterOrders, clipped
from kato_form.analysis.resummation import MIN_TERMS, Estimate, Resummation
from kato_form.analysis.truncation import MARGIN, PartialSums, stand_ins
from kato_form.modes.space import State
from kato_form.operators import Scalar
from kato_form.scalars.evaluation import to_ball

TOO_SHORT = f"resummation needs {MIN_TERMS} non-zero corrections, so this is the plain sum"
# Past this order, approximants need more digits than the later orders have.
_MOST_CHECKED_ORDERS = 16
# A level with this share of some states may be one of theirs.
LEAST_SHARE = 0.03


@dataclass(frozen=True)
class Solution:
    """An energy at one α. `order` is the last one that went into it. A level of an endless block
    has no series, and so no `branch`."""

    branch: Branch | None
    energy: float
    error: float
    order: int
    doubt: str
    state: State
    weight: float
    sums: PartialSums


@dataclass(frozen=True)
class Hole:
    """A sector that meets a pole, and so has no levels. The search places it at its `height`,
    the least of its unperturbed energies."""

    states: Sequence[State]
    height: float
    reason: str

    def bottom(self, alpha: Ball) -> float:
        return self.height


class Sector:
    """Its methods compute at FLINT's current precision, which must stay the same throughout."""

    def __init__(self, blocks: Blocks, states: Sequence[State], growth: Fraction) -> None:
        self.states = states
        self._growth = growth
        self._longer: Resummation | None = None
        norms = [arb(blocks.space.squared_norm(state)).sqrt() for state in states]
        self._series = []
        exact = blocks.matrices(states)
        for operator in exact:
            matrix = acb_mat(len(states), len(states))
            for (row, column), value in operator.terms.items():
                matrix[row, column] = _ball(value) * norms[row] / norms[column]
            self._series.append(matrix)
        self._order = len(self._series) - 1
        self.corrected = [k for k, h in enumerate(exact) if k and h]
        # A sum is never stopped before the states have their own first shifts. The coupling of
        # a near resonance comes earlier and is smaller, but is no sign of divergence.
        shifted = (k for k in self.corrected if any(i == j for i, j in exact[k].terms))
        self.first_shift = next(shifted, self._order)

    @cached_property
    def branches(self) -> list[Branch]:
        """In the order of their energies at a small positive α."""
        return sorted(branches(self._series), key=cmp_to_key(compare))

    def bottom(self, alpha: Ball) -> float:
        """An energy that its levels are not expected to lie below."""
        terms = (_floats(self._series[k] * alpha**k) for k in (0, *self.corrected))
        lowest = [np.linalg.eigvalsh(total)[0] for total in accumulate(terms)]
        return float(min(lowest) - MARGIN * np.ptp(lowest[-2:]))

    def solve(
        self, alpha: Ball, method: str, later: LaterOrders | None, width: int, has_late_terms: bool
    ) -> list[Solution]:
        """`width` and `has_late_terms` are the lookahead's."""
        plain = self._truncated(alpha, later, width)
        if method == "none":
            return plain
        if not all(own.is_possible for own in self._sums.values()):
            return [replace(solution, doubt=solution.doubt or TOO_SHORT) for solution in plain]
        # Branches of different hidden symmetry may have crossed, so each sum goes with the plain
        # one of the same rank, which has its state.
        own = sorted(
            (self._sums[branch].at(alpha, method) for branch in self.branches),
            key=lambda estimate: estimate.value,
        )
        if later and len(later.states) == 1 and self._order <= _MOST_CHECKED_ORDERS:
            # Approximants can agree with each other on a wrong value, which more terms reveal.
            miss = abs(self._longer_sum(later).at(alpha, method).value - own[0].value)
            own = [replace(own[0], error=max(own[0].error, MARGIN * miss))]
        if len(own) > 1 and any(
            max(new.error, abs(new.value - old.energy)) > old.error
            for new, old in zip(own, plain, strict=True)
        ):
            entrywise = self._entrywise(alpha, method)
            # It keeps a degeneracy only within its errors, so it must win clearly.
            if 3 * sum(e.error for e in entrywise) < sum(e.error for e in own):
                own = entrywise
        pairs = zip(own, plain, strict=True)
        return [self._checked(new, old, has_late_terms) for new, old in pairs]

    def _longer_sum(self, later: LaterOrders) -> Resummation:
        if self._longer is None:
            terms = (arb(b[0, 0].real) / arb(later.unit) ** k for k, b in enumerate(later.matrices))
            known = self.branches[0].coefficients
            self._longer = Resummation([*known, *list(terms)[len(known) :]], self._growth)
        return self._longer

    def _checked(self, resummed: Estimate, plain: Solution, has_late_terms: bool) -> Solution:
        """Where the partial sums settle, they bound the resummed value's error from both sides.

        Approximants cannot know of a term that has not acted yet, so then the sums alone count.
        """
        most = plain.sums.error_of(resummed.value)
        least = most if has_late_terms else most - 2 * MARGIN * plain.sums.spread
        error = max(min(max(resummed.error, least), most), rounding(abs(resummed.value)))
        if error > MARGIN * plain.error + plain.sums.noise:
            return replace(plain, doubt=resummed.doubt)
        return replace(
            plain, energy=resummed.value, error=error, order=self._order, doubt=resummed.doubt
        )

    def _truncated(self, alpha: Ball, later: LaterOrders | None, width: int) -> list[Solution]:
        """Add up the matrix, and then diagonalize: a near resonance gets no small denominator."""
        terms = [_floats(matrix * alpha**k) for k, matrix in enumerate(self._series)]
        totals = list(accumulate(terms))
        solved = {k: np.linalg.eigh(totals[k]) for k in (0, *self.corrected)}
        used = [max(k for k in solved if k <= n) for n in range(self._order + 1)]
        energies = [solved[k][0] for k in used]
        if later:
            energies += self._later_energies(later, float(alpha))
            width = min(width, len(energies) - 1 - self._order)
        else:
            width, energies = stand_ins(energies, self.corrected)
        noise = rounding(sum(float(np.linalg.norm(t)) for t in terms[: self.first_shift + 1]))
        sign = -1 if alpha < 0 else 1
        ranked = sorted(self.branches, key=cmp_to_key(partial(compare, sign=sign)))
        solutions = []
        for rank, (branch, values) in enumerate(zip(ranked, np.array(energies).T, strict=True)):
            sums = PartialSums(values, width, noise * len(self.states) ** 0.5)
            order = used[sums.stop(min(self.first_shift, used[-1]), used[-1])]
            levels, vectors = solved[order]
            weights = abs(vectors[:, rank]) ** 2
            if np.count_nonzero(abs(levels - levels[rank]) <= noise) > 1:
                # The sum cannot tell these levels apart, but the series may.
                weights = abs(np.array(branch.vector or [0.0] * len(weights))) ** 2
            main, energy = int(weights.round(12).argmax()), float(levels[rank])
            solutions.append(
                Solution(
                    branch, energy, sums.error_of(energy), order, "", self.states[main],
                    float(weights[main]), sums,
                )
            )  # fmt: skip
        return solutions

    def _later_energies(self, later: LaterOrders, alpha: float) -> list[Any]:
        """For each order past the last, the eigenvalues that belong most to these states.

        Later orders may mix them with others, and any level of that multiplet may then be theirs.
        The distance to the farthest becomes an imaginary part, which counts as an error.
        """
        rows = [later.states.index(state) for state in self.states]
        found = []
        for total in later.totals(alpha)[self._order + 1 :]:
            values, vectors = np.linalg.eig(total)
            shares = (abs(vectors[rows]) ** 2).sum(axis=0)
            ranks = shares.argsort()
            own, others = np.sort(values[ranks[-len(rows) :]]), ranks[: -len(rows)]
            doubts = abs(own.imag)
            for value in values[others[shares[others] > LEAST_SHARE]]:
                nearest = abs(own - value).argmin()
                doubts[nearest] = max(doubts[nearest], abs(own[nearest] - value))
            found.append(own.real + 1j * doubts)
        return found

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
        noise = rounding(float(np.linalg.norm(matrix)))
        return [
            Estimate(float(energy), float(np.linalg.norm(errors @ abs(v))) + noise, worst.doubt)
            for energy, v in zip(energies, vectors.T, strict=True)
        ]


def _ball(value: Scalar) -> Ball:
    return acb(value.rational) if value.is_rational else to_ball(value, ctx.prec)


def rounding(size: float) -> float:
    return 4 * sys.float_info.epsilon * size


def _floats(matrix: Any) -> Any:
    return clipped(np.array([[complex(entry) for entry in row] for row in matrix.tolist()]))
