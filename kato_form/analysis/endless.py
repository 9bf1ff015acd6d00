"""The levels of blocks that have no end, in a basis that grows until they settle."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, count, islice
from math import inf, sqrt
from typing import Any, Literal, NamedTuple

import numpy as np

from kato_form.analysis.blocks import Blocks
from kato_form.analysis.lookahead import LaterOrders
from kato_form.analysis.sector import LEAST_SHARE, Solution, rounding
from kato_form.analysis.truncation import MARGIN, PartialSums, stand_ins
from kato_form.modes.space import State

UNSETTLED = "it does not settle as the basis grows, and may be no bound state"
UNSUMMED = "the levels of an infinite block have no series to resum, so this is the plain sum"
Listing = Literal["lowest", "highest", "continued"]
_FIRST_SIZE, _GROWTH = 24, 1.4
_MOST_STATES, _MOST_COUPLED = 3000, 600
# The later orders are worked out on at most this many states.
_MOST_AHEAD = 160
# As shares of the spacing of the levels: what the basis aims at, and what it must reach.
_AIM, _NEED = 1e-12, 1e-3
# A large basis is good enough at this share of the last order.
_OF_LAST_ORDER = 1e-4
# A state is a level of its own if no coupling is over this share of its gap.
_WEAK = 0.5


class Eigenstate(NamedTuple):
    """Of one `sector` of the basis, in whose order `vector` is. `shift` is how far the states
    beyond may move its energy, and `spacing` is that of its neighbours."""

    energy: float
    shift: float
    spacing: float
    sector: tuple[int, ...]
    vector: Any

    @property
    def is_foreseen(self) -> bool:
        """Whether the states on which later orders are worked out hold it."""
        return bool(np.linalg.norm(self.vector[_MOST_AHEAD:]) < 0.1)


@dataclass(frozen=True)
class Choice:
    listed: Listing
    levels: list[Eigenstate]

    @property
    def doubt(self) -> tuple[int, float]:
        """How many levels are unsettled, and how far the worst one is from settled."""
        shares = [x.shift / x.spacing for x in self.levels]
        return sum(share > _NEED for share in shares), max(shares)


class EndlessBlock:
    """The basis starts from the `seeds`, by rising unperturbed energy, and takes in the states to
    which the effective Hamiltonian leads from them, the nearest first. It leaves out poles."""

    def __init__(self, blocks: Blocks, seeds: Sequence[State]) -> None:
        self._blocks, self._seeds = blocks, seeds
        self._basis: list[State] = []
        self._further = self._nearest_first()
        self._norm = cache(blocks.space.squared_norm)
        self._column, self._series = cache(self._column_of), cache(self._series_on)

    def chosen(self, alpha: float, wanted: int) -> Choice:
        """So many levels, from the first basis in which they settle, or else from the best."""
        best, size = None, max(_FIRST_SIZE, 2 * len(self._seeds))
        while True:
            terms, leaks = self._terms(size, alpha)
            states = self._eigenstates(total := sum(terms), leaks)
            choice = _choice(states, total, wanted)
            best = min(choice, best or choice, key=lambda x: x.doubt)
            largest = max(len(x.sector) for x in states)
            last = next((x for x in reversed(terms[1:]) if x.count_nonzero()), terms[0])
            if all(self._is_settled(x, last) for x in choice.levels):
                return choice
            if size > len(self._basis) or largest >= _MOST_COUPLED or size >= _MOST_STATES:
                return best
            size = int(size * min(_GROWTH, _MOST_COUPLED / largest)) + 1

    def states_of(self, level: Eigenstate) -> tuple[State, ...]:
        """Those on which its later orders are wanted."""
        return tuple(self._basis[k] for k in level.sector[:_MOST_AHEAD])

    def solved(
        self, levels: Sequence[Eigenstate], alpha: float, later: LaterOrders | None, width: int
    ) -> Iterator[Solution]:
        """For levels of one sector. Each partial sum gives the eigenvalue most like the level."""
        rows, order = list(levels[0].sector), self._blocks.order
        terms = [x[rows][:, rows].toarray() for x in self._terms(rows[-1] + 1, alpha)[0]]
        corrected = [k for k, term in enumerate(terms) if k and term.any()]
        vectors, totals = np.array([x.vector for x in levels]), list(accumulate(terms))
        solved = {k: _likest(vectors, *np.linalg.eigh(totals[k])) for k in (0, *corrected)}
        energies = [solved[max(k for k in solved if k <= n)] for n in range(order + 1)]
        if later:
            ahead = later.totals(alpha)[order + 1 :]
            pairs = (np.linalg.eig(x if x.imag.any() else x.real) for x in ahead)
            energies += [_likest(vectors[:, :_MOST_AHEAD], *pair) for pair in pairs]
            width = min(width, len(energies) - 1 - order)
        else:
            width, energies = stand_ins(energies, corrected)
        noise = rounding(float(np.linalg.norm(totals[-1])))
        for level, values in zip(levels, np.array(energies).T, strict=True):
            sums = PartialSums(values, width, noise + MARGIN * level.shift)
            doubt = UNSETTLED if level.shift > _NEED * level.spacing else ""
            is_loose = _NEED * level.spacing < sums.error_of(level.energy)
            if later and is_loose and not doubt and not all(self._blocks.system.frequencies):
                total = sum(h * _power(alpha, k) for k, h in enumerate(later.widest()))
                whole = PartialSums(_unexpanded(level, total), 2, sums.noise)
                sums = min(sums, whole, key=lambda x: x.error_of(level.energy))
            weights = abs(level.vector) ** 2
            main = int(weights.round(12).argmax())
            yield Solution(
                None, level.energy, sums.error_of(level.energy), max(solved), doubt,
                self._basis[rows[main]], float(weights[main]), sums,
            )  # fmt: skip

    def _is_settled(self, level: Eigenstate, last_order: Any) -> bool:
        enough = _AIM * level.spacing
        if len(rows := list(level.sector)) > _MOST_AHEAD / _GROWTH:
            moved = np.linalg.norm(last_order[rows][:, rows] @ level.vector)
            enough = max(enough, min(_OF_LAST_ORDER * moved, _NEED**3 * level.spacing))
        return bool(level.shift <= enough)

    def _eigenstates(self, total: Any, leaks: Any) -> list[Eigenstate]:
        """A residual r moves an eigenvalue by at most r, and by r²/gap if others are a gap away."""
        from scipy.sparse.csgraph import connected_components

        number, sectors = connected_components(self._series(total.shape[0])[2], directed=False)
        found = []
        for rows in (np.flatnonzero(sectors == k) for k in range(number)):
            values, vectors = np.linalg.eigh(total[rows][:, rows].toarray())
            residuals = np.linalg.norm(leaks[:, rows] @ vectors, axis=0)
            sector, gaps = tuple(map(int, rows)), np.diff([-inf, *values, inf])
            for k, (value, residual) in enumerate(zip(values, residuals, strict=True)):
                gap = min(gaps[k : k + 2])
                shift = residual**2 / gap if residual < gap < inf else residual
                spacing = np.ptp(values[max(k - 2, 0) : k + 3]) / 4 or abs(value) or 1
                found.append(
                    Eigenstate(float(value), float(shift), float(spacing), sector, vectors[:, k])
                )
        return found

    def _terms(self, size: int, alpha: float) -> tuple[list[Any], Any]:
        """Each order's term on the first states, and the sum of what leads from them to others."""
        self._basis += islice(self._further, max(size - len(self._basis), 0))
        inside, outside, _ = self._series(min(size, len(self._basis)))
        powers = [_power(alpha, k) for k in range(len(inside))]
        leaks = sum(x * power for x, power in zip(outside, powers, strict=True))
        return [x * power for x, power in zip(inside, powers, strict=True)], leaks

    def _series_on(self, size: int) -> tuple[list[Any], list[Any], Any]:
        """The matrices within these states and out of them, and which of them are coupled."""
        from scipy.sparse import csr_matrix

        rows = {state: row for row, state in enumerate(self._basis[:size])}
        entries = [
            (rows.setdefault(target, len(rows)), column, values)
            for column, state in enumerate(self._basis[:size])
            for target, values in self._column(state).items()
        ] or [(0, 0, [0.0] * (self._blocks.order + 1))]
        i, j, values = map(np.array, zip(*entries, strict=True))
        values = values if values.imag.any() else values.real
        shape = (len(rows) + 1, size)
        whole = [csr_matrix((order, (i, j)), shape=shape) for order in values.T]
        coupled = csr_matrix((np.ones(len(i)), (i, j)), shape=shape)[:size]
        return [x[:size] for x in whole], [x[size:] for x in whole], coupled

    def _column_of(self, state: State) -> dict[State, list[complex]]:
        return {
            target: [complex(c) * length if c else 0j for c in series]
            for target, series in self._blocks.images(state).items()
            for length in [sqrt(self._norm(target) / self._norm(state))]
        }

    def _nearest_first(self) -> Iterator[State]:
        ticket = count()
        waiting, seen = [(0, next(ticket), state) for state in self._seeds], set()
        while waiting:
            distance, _, state = heapq.heappop(waiting)
            if state in seen or self._blocks.pole(state):
                continue
            seen.add(state)
            yield state
            for target in self._blocks.images(state).keys() - seen:
                step = sum(abs(m - n) for m, n in zip(target, state, strict=True))
                heapq.heappush(waiting, (distance + step, next(ticket), target))


def _choice(states: list[Eigenstate], total: Any, wanted: int) -> Choice:
    """From the end of the spectrum that settles better. But the first seed may be a level of its
    own in the middle, as under a weak detuned drive. Each seed then gets the level most like it."""
    from scipy.optimize import linear_sum_assignment

    states = sorted(states, key=lambda x: x.energy)
    bottom, top = Choice("lowest", states[:wanted]), Choice("highest", states[::-1][:wanted])
    is_inverted = top.doubt < min(bottom.doubt, (len(top.levels), 0)) and bottom.doubt[1] > _AIM
    end = top if is_inverted else bottom
    couplings, diagonal = abs(total[0].toarray()[0, 1:]), total.diagonal()
    if (couplings > _WEAK * abs(diagonal[1:] - diagonal[0])).any():
        return end
    shares = np.zeros((wanted, len(states)))
    for column, level in enumerate(states):
        rows = [row for row in level.sector[:wanted] if row < wanted]
        shares[rows, column] = abs(level.vector[: len(rows)]) ** 2
    likest = [states[k] for k in linear_sum_assignment(shares, maximize=True)[1]]
    return end if any(x is likest[0] for x in end.levels) else Choice("continued", likest)


def _power(alpha: float, order: int) -> float:
    with np.errstate(all="ignore"):
        return float(np.clip(np.float64(alpha) ** order, -1e100, 1e100))


def _likest(vectors: Any, values: Any, columns: Any) -> Any:
    """For each vector, the eigenvalue whose column is most like it. The distance to others that
    have a fair share in it becomes an imaginary part, which counts as an error."""
    shares = abs(vectors.conj() @ columns[: vectors.shape[1]]) ** 2
    own = values[shares.argmax(axis=1)]
    distances = abs(own[:, None] - values) * (shares > LEAST_SHARE)
    return own.real + 1j * np.maximum(abs(own.imag), distances.max(axis=1))


def _unexpanded(level: Eigenstate, whole: Any) -> Any:
    """Its energy; and the eigenvalue of the whole Hamiltonian that has most of it, on the nearer
    states and then on all.

    A fast drive that alone binds a particle moves it as much as the well does, at any α. Bloch's
    series then fails, though the result's does not.
    """
    from scipy.sparse.linalg import ArpackError, eigsh

    found, vector = [level.energy], level.vector[:_MOST_AHEAD]
    for size in ((len(vector) + 3 * whole.shape[0]) // 4, whole.shape[0]):
        start = np.random.default_rng(0).normal(size=size)
        near = level.energy + level.spacing * _AIM**0.5
        try:
            values, columns = eigsh(
                whole[:size, :size], min(4, size - 2), sigma=near, v0=start, tol=1e-7
            )
        except (ArpackError, RuntimeError, ValueError):
            return np.array([level.energy, 1e300, 1e300])
        shares = abs(vector.conj() @ columns[: len(vector)]) ** 2
        found.append(values[shares.argmax()] if shares.max() > LEAST_SHARE else 1e300)
    return np.array(found)
