"""The orders past a result's last, in floating point, for the few blocks whose levels are listed.

Bloch's recursion gives a block's effective matrix B from the Hamiltonian acting on vectors:

    B_n = Π Σ_k H_k Ω_{n−k}        (E_column − E_row) Ω_n = Σ_k H_k Ω_{n−k} − Σ_k Ω_{n−k} B_k

B is not Hermitian, but it has the levels of every method. Under a drive the states are those
of Floquet's space, and its levels are quasi-energies.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import accumulate
from math import ceil, gcd, inf, prod
from typing import Any

import numpy as np

from kato_form.analysis.blocks import Blocks
from kato_form.analysis.surroundings import Node, Surroundings
from kato_form.errors import InputError
from kato_form.input.orders import entries, expanded_further
from kato_form.modes.space import State
from kato_form.operators import Scalar, Series
from kato_form.results.result import Result

TOO_COSTLY = "the next orders would cost too much"
# Counts of multiplications, each limit worth a second or two: to set up the matrices, and for
# the recursion on all blocks together.
_MOST_SET_UP, _MOST_WORK = 6e7, 4e9
_MOST_ORDERS = 200
# Each state is found by a code that must fit a machine word.
_MOST_CODES = 2**62
_LARGEST = 1e150


@dataclass(frozen=True)
class LaterOrders:
    """`matrices[k] / unit**k` is B_k on `states`: a block, and any states as high as its own.

    If they are a sector's, `widest` gives each H_k on that sector and on many states around it.
    """

    states: list[State]
    matrices: list[Any]
    unit: float
    widest: Callable[[], list[Any]] = list

    def totals(self, alpha: float) -> list[Any]:
        """B through each order."""
        with np.errstate(all="ignore"):
            powers = clipped(np.float64(alpha / self.unit) ** np.arange(len(self.matrices)))
            terms = [clipped(b * power) for b, power in zip(self.matrices, powers, strict=True)]
        return list(accumulate(terms))


def clipped(values: Any) -> Any:
    """Terms too large for a float are far past the smallest, and need only stay large."""
    real, imaginary = (x.clip(-_LARGEST, _LARGEST) for x in (values.real, values.imag))
    return real + 1j * imaginary if imaginary.any() else real


class Lookahead:
    """`caveat` says why the later orders are incomplete, if they are.

    `width` is how many orders in a row it takes to see every term of the input act twice.
    `has_late_terms` tells whether some have not yet done so in the result.
    """

    def __init__(self, result: Result, blocks: Blocks, hbar: Scalar) -> None:
        self._system, self._order, self._blocks = result.system, result.order, blocks
        self._planck, self._hbar = hbar, float(hbar)
        self.caveat, self.width, self.has_late_terms, self.misses_terms = "", 0, False, False
        self._quanta, self.work = -1, 0.0
        self._states: Any = None
        self._matrices: list[Any] = []
        self._unit = 1.0
        self._graphs: dict[int, Surroundings] = {}
        if self._system is None:
            self.caveat = "the file does not record its input"
            return
        self._series = self._system.hamiltonian
        self._measure(entries(self._system))
        # An older file does not say where its terms enter, but its text does.
        is_told = "entries" in self._system.source or self._system.later_orders is not None
        if not self.width or not is_told:
            self._expand(self._series.order)

    def block(self, states: Sequence[State], *, may_end: bool) -> LaterOrders | None:
        """Of a whole block, from matrices that all blocks share. None if it cannot be had.

        If the series `may_end`, rounding noise is told from terms.
        """
        if self._system is None:
            return None
        if (quanta := max(map(self._system.space.excitation, states))) > self._quanta:
            self._set_up(quanta + quanta // 3 + 1)
        if not self._matrices:
            return None
        energies = self._matrices[0].diagonal().real
        own = np.concatenate([(self._states == state).all(axis=1).nonzero()[0] for state in states])
        tolerance = 1e-13 * abs(energies).max()
        home = np.isclose(energies[:, None], np.unique(energies[own]), 0, tolerance).any(axis=1)
        home = home.nonzero()[0]
        found = self._recursion(self._matrices, home, may_end=may_end)
        listed = [tuple(map(int, state)) for state in self._states[home]]
        return LaterOrders(listed, found, self._unit) if found else None

    def around(
        self, sector: Sequence[State], spacing: float, *, may_end: bool
    ) -> LaterOrders | None:
        """The same for a part of a block, from the states that it reaches. It comes first among
        the states. `spacing` is as `Blocks.spacing` gives it."""
        if self._system is None:
            return None
        nodes = list(map(Node, sector, self._blocks.frame.photons(sector, self._planck)))
        unit = self._hbar ** float(self._system.hbar_power)
        for ahead in (2 * self.width, self.width, self.width // 2):
            order = self._order + ahead
            if ahead > _MOST_ORDERS or order < self._last_entry:
                continue
            if self._series.order < order:
                self._expand(order)
            if order not in self._graphs:
                self._graphs[order] = Surroundings(self._series.truncated(order), self._hbar, unit)
            label = self._blocks.system.partition.label
            home, whole = self._graphs[order].around(nodes, spacing * unit, label) or ([], [])
            if home and self.work + _work(whole, len(home)) <= _MOST_WORK:
                matrices, scale = _scaled(whole)
                found = self._recursion(matrices, np.arange(len(home)), may_end=may_end)
                widest = cache(partial(self._graphs[order].widest, nodes))
                return LaterOrders(home, found, scale, widest) if found else None
        self.misses_terms |= self._last_entry > self._order
        return None

    def _recursion(self, matrices: Sequence[Any], home: Any, *, may_end: bool) -> list[Any]:
        """B_0, B_1, … for as long as they are finite; or none, if that is no gain."""
        if self.work + (work := _work(matrices, len(home))) > _MOST_WORK:
            return []
        self.work += work
        with np.errstate(all="ignore"):
            found = _bloch(matrices, home, 0)
            disturbed = _bloch(matrices, home, 1e-14) if may_end else []
            for term, noisy in zip(found, disturbed, strict=False):
                term[abs(term) < 10 * abs(term - noisy).max()] = 0
        finite = next((k for k, b in enumerate(found) if not np.isfinite(b).all()), len(found))
        return found[:finite] if finite > self._order + 1 else []

    def _measure(self, entering: dict[int, str]) -> None:
        present = [k for k, operator in enumerate(self._series) if k and operator]
        last = max([*entering, *present[:1]], default=0)
        self.width = max(self.width, 4 * (gcd(*entering, *present) or 1), 2 * last)
        self.has_late_terms = 2 * last > self._order
        self._last_entry = last

    def _expand(self, order: int) -> None:
        assert self._system is not None
        try:
            further = expanded_further(self._system, order)
        except InputError as error:
            self.caveat = str(error).splitlines()[0]
            self.misses_terms = self._last_entry > self._system.hamiltonian.order
            self._series = self._system.hamiltonian.padded(order)
        else:
            self._series = further.hamiltonian
            self._measure(entries(further))

    def _set_up(self, quanta: int) -> None:
        """The matrices for states of up to this many quanta, as far ahead as the budget allows."""
        self._quanta, self._matrices = quanta, []
        for ahead in (2 * self.width, self.width, self.width // 2):
            order = self._order + ahead
            if ahead > _MOST_ORDERS or self._cost(self._series.padded(order)) > _MOST_SET_UP:
                continue
            if self._series.order < order:
                self._expand(order)
            series = self._series.truncated(order)
            if self._cost(series) <= _MOST_SET_UP and order >= self._last_entry:
                self._states = np.array(series[0].space.states_up_to(self._reach(series)))
                whole = [h.between(self._states, self._hbar) for h in series]
                self._matrices, self._unit = _scaled(whole)
                return
        self.misses_terms |= self._last_entry > self._order

    def _reach(self, series: Series) -> int:
        """The most quanta in a state from which the recursion can still return in time."""
        space = series[0].space
        rates = (
            sum(space[j].excitation(m) - space[j].excitation(n) for j, (m, n) in term.factors) / k
            for k, operator in enumerate(series)
            for term in (operator.coefficients if k else ())
        )
        return self._quanta + ceil(max(rates, default=0) * (series.order // 2))

    def _cost(self, series: Series) -> float:
        if sum(operator.work_between(1) for operator in series) > _MOST_SET_UP:
            return inf  # Even to find the reach would take long.
        space, reach = series[0].space, self._reach(series)
        if prod(len(mode.states_up_to(reach)) for mode in space) > _MOST_CODES:
            return inf
        count = space.count_up_to(reach)
        return sum(operator.work_between(count) for operator in series)


def _scaled(matrices: list[Any]) -> tuple[list[Any], float]:
    """Take α in a unit in which the terms neither overflow nor underflow soon."""
    spread = np.ptp(matrices[0].diagonal().real) or 1
    rates = [(abs(h).max() / spread) ** (1 / k) for k, h in enumerate(matrices) if k]
    unit = 1 / (max(rates) or 1)
    with np.errstate(all="ignore"):
        return [h * np.float64(unit) ** k for k, h in enumerate(matrices)], unit


def _work(matrices: Sequence[Any], home: int) -> float:
    return float(home * len(matrices) * sum(h.nnz + home * h.shape[0] for h in matrices))


def _bloch(hamiltonian: Sequence[Any], home: Any, noise: float) -> list[Any]:
    """B_0, B_1, … on the states `home`, with each wave disturbed by this relative `noise`."""
    energies = hamiltonian[0].diagonal().real
    inverse_gaps = 1 / (energies[home] - energies[:, None])
    inverse_gaps[home] = 0
    inverse_gaps *= 1 + noise * np.random.default_rng(0).normal(size=inverse_gaps.shape)
    start = np.zeros(inverse_gaps.shape)
    start[home, range(len(home))] = 1
    waves, effective = [start], [np.diag(energies[home])]
    for n in range(1, len(hamiltonian)):
        images = (hamiltonian[k] @ waves[n - k] for k in range(1, n + 1) if hamiltonian[k].nnz)
        image = sum(images, start * 0)
        effective.append(image[home])
        folded = sum(waves[n - k] @ effective[k] for k in range(1, n) if effective[k].any())
        waves.append((image - folded) * inverse_gaps)
    return effective
