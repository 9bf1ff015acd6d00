"""The states that a sector's later orders need, found by following the terms of the input."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from kato_form.analysis.frame import harmonics, undriven
from kato_form.modes.space import State, TermIndex
from kato_form.operators import Series

# The most states that are walked, and the most entries in a wave from the home states to those.
_MOST_STATES, _MOST_ENTRIES = 4000, 500_000
# The most states that may join a sector for being close to it.
_MOST_GUESTS = 150
_ROUNDING = 1e-13


class Node(NamedTuple):
    """A state of Floquet's space: the modes' quanta, and the energy that the drives hold.

    Commensurate tones reach one such energy in several ways, which are all the same state.
    """

    state: State
    photons: float


class Surroundings:
    """A series as a graph of normalized states, which grows as it is walked."""

    def __init__(self, series: Series, hbar: float, quantum: float) -> None:
        """A wave of frequency ω adds ω times `quantum` to the energy of the drives."""
        self._space = space = undriven(series[0].space)
        terms = [
            (term, (order, wave, _number(value) * hbar ** (term.half_hbar / 2)))
            for frequency, part in harmonics(series, space).items()
            for wave in [float(frequency) * quantum]
            for order, operator in enumerate(part)
            for term, value in operator.coefficients.items()
        ]
        self._terms, self._order = TermIndex(space, terms), series.order
        self._tolerance = 100 * _ROUNDING * max((abs(x[1]) for _, x in terms), default=0)
        self._photons = [0.0]
        self._rounded, self._norm = cache(self._rounded_once), cache(space.squared_norm)
        self._moves, self._steps = cache(self._moves_from), cache(self._steps_from)

    def around(
        self, sector: Sequence[Node], spacing: float, label: Callable[[State], object]
    ) -> tuple[list[State], list[Any]] | None:
        """The home states, and each order's matrix on them and then on all the others from which
        the series returns there. None if those are too many.

        Home has the sector, and those close to it in energy to which these orders lead. So a
        resonance that the result is too short to meet is diagonalized, and its splitting is seen.
        """

        def gaps(nodes: Sequence[Node], centres: Sequence[Node]) -> Iterator[tuple[Node, float]]:
            heights = np.unique([self._height(x) for x in centres])
            least = abs(np.array([self._height(x) for x in nodes])[:, None] - heights).min(axis=1)
            return zip(nodes, least, strict=True)

        sector = [Node(state, self._rounded(photons)) for state, photons in sector]
        own, most = label(sector[0].state), min(_MOST_STATES, _MOST_ENTRIES // len(sector))
        if len(self._walk(sector, self._order // 2, most)) > most:
            return None
        is_close = {
            x: gap < spacing / 10
            or (gap < spacing and x.photons == sector[0].photons and label(x.state) == own)
            for x, gap in gaps(self._walk(sector, self._order, most), sector)
        }
        home = list(filter(is_close.get, is_close))[: len(sector) + _MOST_GUESTS]
        if len(nodes := self._walk(home, self._order // 2, most)) > most:
            return None
        # A chain of resonances may have no end. It is cut, far from the sector.
        others = [
            x
            for x, gap in gaps(nodes[len(home) :], home)
            if gap >= spacing * (0.1 if is_close.get(x, True) else _ROUNDING**0.5)
        ]
        return [x.state for x in home], self._matrices([*home, *others])

    def widest(self, sector: Sequence[Node]) -> list[Any]:
        """Each order's matrix on the sector, and then on as many states near it as are allowed."""
        starts = (Node(state, self._rounded(photons)) for state, photons in sector)
        return self._matrices(self._walk(starts, _MOST_STATES, _MOST_STATES))

    def _walk(self, starts: Iterable[Node], limit: int, most: int) -> list[Node]:
        """Those within `limit` orders, the nearest first. It stops once they are over `most`."""
        waiting: dict[int, dict[Node, Any]] = defaultdict(dict, {0: dict.fromkeys(starts)})
        found: dict[Node, None] = {}
        for distance in range(limit + 1):
            for node in waiting.pop(distance, ()):
                if len(found) > most:
                    return list(found)
                if node not in found:
                    found[node] = None
                    for order, targets in self._steps(node).items() if distance < limit else ():
                        waiting[distance + order].update(targets if order else ())
        return list(found)

    def _matrices(self, nodes: Sequence[Node]) -> list[Any]:
        from scipy.sparse import csr_matrix

        rows = {node: row for row, node in enumerate(nodes)}
        entries: list[list[tuple[int, int, complex]]] = [[] for _ in range(self._order + 1)]
        for column, node in enumerate(nodes):
            entries[0].append((column, column, node.photons))
            for order, targets in self._steps(node).items():
                entries[order] += [(rows[x], column, z) for x, z in targets.items() if x in rows]
        columns = (zip(*own or [(0, 0, 0.0)], strict=True) for own in entries)
        return [csr_matrix((z, (i, j)), shape=(len(nodes),) * 2) for i, j, z in columns]

    def _height(self, node: Node) -> float:
        return self._moves(node.state).get((0, node.state, 0.0), 0).real + node.photons

    def _steps_from(self, node: Node) -> dict[int, dict[Node, complex]]:
        steps: dict[int, dict[Node, complex]] = defaultdict(dict)
        for (order, state, wave), value in self._moves(node.state).items():
            steps[order][Node(state, self._rounded(node.photons + wave))] = value
        return steps

    def _moves_from(self, state: State) -> dict[tuple[int, State, float], complex]:
        shares: dict[tuple[int, State, float], list[complex]] = defaultdict(list)
        for target, weight, terms in self._terms.on(state):
            amplitude = float(weight) * sqrt(self._norm(target) / self._norm(state))
            for order, wave, value in terms:
                shares[order, target, wave].append(value * amplitude)
        sums = ((move, sum(own), max(map(abs, own))) for move, own in shares.items())
        return {move: value for move, value, size in sums if abs(value) > _ROUNDING * size}

    def _rounded_once(self, photons: float) -> float:
        """The energy that was met before, if this one differs from it by rounding alone."""
        known = self._photons
        place = bisect_left(known, photons - self._tolerance)
        if place == len(known) or known[place] > photons + self._tolerance:
            known.insert(place, photons)
        return known[place]


def _number(value: Any) -> complex:
    return complex(value) if value.imag else float(value)
