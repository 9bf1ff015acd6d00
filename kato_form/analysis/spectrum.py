"""The lowest levels of a result, at any α."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cmp_to_key
from itertools import count as counter
from math import inf

from flint import ctx

from kato_form.analysis.blocks import MatrixBlocks, State, blocks_of, indexed, ket, quanta
from kato_form.analysis.branches import Ball, Branch, compare
from kato_form.analysis.resummation import BOREL_POLE
from kato_form.analysis.sector import TOO_SHORT, Sector, Solution
from kato_form.analysis.truncation import UNCORRECTED
from kato_form.errors import InputError
from kato_form.operators import Scalar
from kato_form.results.result import Result
from kato_form.scalars.evaluation import to_ball

TOO_WIDE = "the error is not small beside the spacing of the unperturbed levels"
# A level is named after a basis state that holds this share of it.
MOSTLY = 0.8


@dataclass(frozen=True)
class Level:
    """One state at one α.

    `label` is the basis state that it mostly is, or else `name`, which does not change with α.
    `weight` is the share of `state`, its largest component. `order` is the last one used.
    """

    energy: float
    error: float
    label: str
    name: str
    state: State
    weight: float
    order: int
    trusted: bool
    warning: str


class Spectrum:
    """What does not depend on α is worked out once, and only for the blocks that are reached."""

    def __init__(self, result: Result, hbar: Scalar) -> None:
        self.blocks = blocks_of(result, hbar)
        self.bits = 384 + 12 * result.order
        self._sectors: dict[State, list[Sector]] = {}
        self._ranked: dict[State, list[tuple[Sector, Branch]]] = {}
        self._named: dict[str, tuple[Sector, Branch]] = {}
        self._uncorrected = not any(len(operator) for operator in list(result.hamiltonian)[1:])
        self._quantum = inf
        self.growth = Fraction(0)
        # A matrix's level that has no late terms may only be far from what perturbs it. Unless it
        # is closed off, it is given the smallest error that the other levels have.
        self._last_terms: list[tuple[int, Ball]] = []
        self._closed: set[State] = set()
        if isinstance(self.blocks, MatrixBlocks):
            self._last_terms = [
                (k, abs(to_ball(value, 64)))
                for k in range(max(1, result.order - 1), result.order + 1)
                for value in result.hamiltonian[k].terms.values()
            ]
            self._closed = _closed_rows(result, self.blocks.labels)
            return
        self._quantum = min(map(float, quanta(result, hbar)))
        if self._quantum <= 0:
            raise InputError("a frequency is not positive, so there are no lowest levels")
        # Each order adds quanta to the states that it reaches, and each two of those a factorial.
        for order, operator in list(enumerate(result.hamiltonian))[1:]:
            degree = max((term.degree for term in operator.terms), default=0)
            self.growth = max(self.growth, Fraction(degree - 2, 2 * order))

    def sectors(self, block: State) -> list[Sector]:
        if block not in self._sectors:
            with ctx.workprec(self.bits):
                found = self.blocks.sectors(block)
                self._sectors[block] = [Sector(self.blocks, s, self.growth) for s in found]
        return self._sectors[block]

    def ranked(self, block: State) -> list[tuple[Sector, Branch]]:
        """A block's levels by index: from the lowest at a small positive α."""
        if block not in self._ranked:
            with ctx.workprec(self.bits):
                pairs = [(each, branch) for each in self.sectors(block) for branch in each.branches]
                order = cmp_to_key(compare)
                self._ranked[block] = sorted(pairs, key=lambda pair: order(pair[1]))
        return self._ranked[block]

    def lowest(self, alpha: Scalar, count: int, method: str) -> tuple[list[Level], list[Level]]:
        """Up to `count` levels by rising energy, and the spurious ones that were passed over."""
        with ctx.workprec(self.bits):
            ball = to_ball(alpha, self.bits).real
            if isinstance(self.blocks, MatrixBlocks):
                blocks = dict.fromkeys(self.blocks.labels)
                sectors = [sector for label in blocks for sector in self.sectors((label,))]
                every = [level for each in sectors for level in self._solve(each, ball, method)]
                return _in_order(sorted(every, key=_height)[:count]), []
            found, spurious = self._climb(ball, count, method)
        return _in_order(found), spurious

    def follow(self, levels: Sequence[Level], alpha: Scalar, method: str) -> list[Level]:
        """These same levels at another α, whether or not they are still the lowest."""
        names = {level.name for level in levels}
        with ctx.workprec(self.bits):
            ball = to_ball(alpha, self.bits).real
            sectors = dict.fromkeys(self._named[level.name][0] for level in levels)
            moved = [level for sector in sectors for level in self._solve(sector, ball, method)]
        return [level for level in moved if level.name in names]

    def branch(self, level: Level) -> Branch:
        return self._named[level.name][1]

    def _climb(self, alpha: Ball, count: int, method: str) -> tuple[list[Level], list[Level]]:
        """Go up from the vacuum, always through the lowest level not yet taken.

        A state is looked at once all those with one quantum less are taken. If it lies below one
        of them, the truncated polynomial has turned over, and that ladder ends there.
        """
        waiting: list[tuple[float, int, Level, Sector]] = []
        reached: dict[State, float] = {}
        opened: set[Sector] = set()
        found: list[Level] = []
        spurious: list[Level] = []
        ticket = counter()

        def visit(state: State, floor: float) -> None:
            sector = next(s for s in self.sectors(self.blocks.name_of(state)) if state in s.states)
            if sector not in opened:
                opened.add(sector)
                for level in self._solve(sector, alpha, method):
                    if level.energy < floor:
                        spurious.append(level)
                    else:
                        heapq.heappush(waiting, (_height(level), next(ticket), level, sector))

        visit((0,) * self.blocks.size, -inf)
        while waiting:
            *_, level, sector = heapq.heappop(waiting)
            found.append(level)
            if len(found) == count:
                break
            if sector.states[0] not in reached:
                reached |= dict.fromkeys(sector.states, level.energy)
                for above in sorted({s for state in sector.states for s in _steps(state, 1)}):
                    if all(below in reached for below in _steps(above, -1)):
                        visit(above, max(reached[below] for below in _steps(above, -1)))
        return found, spurious

    def _solve(self, sector: Sector, alpha: Ball, method: str) -> list[Level]:
        block = self.blocks.name_of(sector.states[0])
        places = {branch: place for place, (_, branch) in enumerate(self.ranked(block))}
        spacing = self._spacing(sector)
        levels = []
        for solution in sector.solve(alpha, method):
            if alpha.is_zero():
                solution = replace(solution, doubt="")
            elif self._uncorrected or solution.doubt == UNCORRECTED:
                solution = self._guessed(solution, alpha, spacing)
            elif self._last_terms and sector.ends and not self._closed.issuperset(sector.states):
                unseen = min(abs(float(c * alpha**k)) for k, c in self._last_terms)
                solution = replace(solution, error=solution.error + min(unseen, 1e300))
            alone = len(sector.states) == 1
            name = ket(solution.state) if alone else indexed(block, places[solution.branch])
            self._named[name] = sector, solution.branch
            wide = not solution.error < spacing / 10
            mild = solution.doubt in ("", BOREL_POLE, TOO_SHORT)
            levels.append(
                Level(
                    energy=solution.energy,
                    error=solution.error,
                    label=ket(solution.state) if solution.weight >= MOSTLY else name,
                    name=name,
                    state=solution.state,
                    weight=solution.weight,
                    order=solution.order,
                    trusted=mild and not wide,
                    warning=TOO_WIDE if mild and wide else solution.doubt,
                )
            )
        return levels

    def _guessed(self, solution: Solution, alpha: Ball, spacing: float) -> Solution:
        scale = max(abs(solution.energy), spacing if spacing < inf else 1)
        guess = min(scale * abs(float(alpha ** (self.blocks.order + 1))), 1e300)
        return replace(solution, error=solution.error + guess, doubt=UNCORRECTED)

    def _spacing(self, sector: Sector) -> float:
        """The unperturbed distance to the nearest level that the series is expanded over."""
        if not isinstance(self.blocks, MatrixBlocks):
            return self._quantum
        energies, labels = self.blocks.numeric_energies, self.blocks.labels
        (row,) = sector.states[0]
        others = [e for e, label in zip(energies, labels, strict=True) if label != labels[row]]
        return min((abs(e - energies[k]) for e in others for (k,) in sector.states), default=inf)


def _closed_rows(result: Result, labels: list[int]) -> set[State]:
    """The rows that the original matrix is known not to couple to another block."""
    if result.system is None:
        return set()
    entries = {entry for operator in result.system.hamiltonian for entry in operator.terms}
    leaking = {row for row, column in entries if labels[row] != labels[column]}
    return {(row,) for row in range(len(labels)) if row not in leaking}


def _height(level: Level) -> float:
    """A level that cannot be trusted must not push a sound one off the list."""
    return level.energy if level.trusted else level.energy + level.error


def _steps(state: State, change: int) -> Iterator[State]:
    for mode, number in enumerate(state):
        if number + change >= 0:
            yield (*state[:mode], number + change, *state[mode + 1 :])


def _in_order(levels: list[Level]) -> list[Level]:
    """Levels that differ by rounding alone are made equal, so that their order is reproducible."""
    rising: list[Level] = []
    for level in sorted(levels, key=lambda level: level.energy):
        gap = level.energy - rising[-1].energy if rising else inf
        if gap <= 1e-15 * abs(level.energy):
            level = replace(level, energy=rising[-1].energy, error=level.error + gap)
        rising.append(level)
    return sorted(rising, key=lambda level: (level.energy, len(level.name), level.name))
