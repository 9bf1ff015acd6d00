"""The lowest levels of a result, at any α."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, cmp_to_key
from itertools import count as counter
from math import inf

from flint import ctx

from kato_form.analysis.blocks import MatrixBlocks, State, blocks_of, indexed, ket, quanta
from kato_form.analysis.branches import Ball, Branch, compare
from kato_form.analysis.lookahead import TOO_COSTLY, LaterOrders, Lookahead
from kato_form.analysis.resummation import BOREL_POLE
from kato_form.analysis.sector import TOO_SHORT, Sector
from kato_form.analysis.truncation import PartialSums
from kato_form.errors import InputError
from kato_form.operators import Scalar
from kato_form.results.result import Result
from kato_form.scalars.evaluation import to_ball

USELESS = "the terms grow from the start, so the plain sum is useless"
UNCORRECTED = "the series has no order with a correction, so the error is only a guess"
UNREAD = "the input has terms beyond this order that the error could not take in"
FALLEN = "the series falls below a state with fewer quanta, so this is its unperturbed energy"
UNBOUND = "the energy falls with more quanta, so this level is neither bound nor the lowest"
ROUGH = "the error is a rough estimate, because "
TOO_WIDE = "the error is not small beside the spacing of the unperturbed levels"
# A level is named after a basis state that holds this share of it.
MOSTLY = 0.8


@dataclass(frozen=True)
class Level:
    """One state at one α.

    `label` is the basis state that it mostly is, or else `name`, which does not change with α.
    `weight` is the share of `state`, its largest component. `order` is the last one used.
    `above_lowest` has an error of its own, as the errors of two levels often cancel. `rough`
    says why the errors were not computed from later orders, if they were not.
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
    above_lowest: float = 0.0
    above_lowest_error: float = 0.0
    rough: str = ""


class Spectrum:
    """What does not depend on α is worked out once, and only for the blocks that are reached."""

    def __init__(self, result: Result, hbar: Scalar) -> None:
        self.blocks = blocks_of(result, hbar)
        self.bits = 384 + 12 * result.order
        self._sectors: dict[State, list[Sector]] = {}
        self._ranked: dict[State, list[tuple[Sector, Branch]]] = {}
        self._named: dict[str, tuple[Sector, Branch]] = {}
        self._later: dict[State, LaterOrders | None] = {}
        self._sums: dict[str, PartialSums] = {}
        self._result, self._hbar = result, hbar
        self._quantum = inf
        self.growth = Fraction(0)
        if isinstance(self.blocks, MatrixBlocks):
            return
        self._quantum = min(map(float, quanta(result, hbar)))
        if self._quantum <= 0:
            raise InputError("a frequency is not positive, so there are no lowest levels")
        # Each order adds quanta to the states that it reaches, and each two of those a factorial.
        for order, operator in list(enumerate(result.hamiltonian))[1:]:
            degree = max((term.degree for term in operator.terms), default=0)
            self.growth = max(self.growth, Fraction(degree - 2, 2 * order))

    @cached_property
    def _lookahead(self) -> Lookahead:
        return Lookahead(self._result, float(self._hbar))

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
            search = self._sift if isinstance(self.blocks, MatrixBlocks) else self._climb
            found, spurious = search(ball, count, method)
        ground, *_ = found = _in_order(found, self._height)
        return [ground, *(self._above(ground, level) for level in found[1:])], spurious

    def _height(self, level: Level) -> float:
        """The best guess at its energy, by which close levels are told apart."""
        sums = self._sums[level.name]
        is_sharp = level.trusted and not sums.is_divergent and sums.spread <= level.error
        return float(f"{sums.values[-1].real if is_sharp else level.energy:.13g}")

    def _above(self, ground: Level, level: Level) -> Level:
        gap, error = level.energy - ground.energy, level.error + ground.error
        if level.trusted == ground.trusted and UNCORRECTED not in (level.warning, ground.warning):
            error = min(error, (self._sums[level.name] - self._sums[ground.name]).error_of(gap))
        return replace(level, above_lowest=gap, above_lowest_error=error)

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

    def _sift(self, alpha: Ball, count: int, method: str) -> tuple[list[Level], list[Level]]:
        """Look at every level, and spend the later orders on the lowest first."""
        assert isinstance(self.blocks, MatrixBlocks)
        every = [s for label in dict.fromkeys(self.blocks.labels) for s in self.sectors((label,))]
        rough = {s: s.solve(alpha, "none", None, 0, False) for s in every}
        bottoms = {s: min(x.energy - x.error for x in rough[s]) for s in every}
        found: list[Level] = []
        for sector in sorted(every, key=bottoms.__getitem__):
            if len(found) == count and bottoms[sector] > found[-1].energy:
                break
            found = sorted(found + self._solve(sector, alpha, method), key=self._height)[:count]
        return found, []

    def _climb(self, alpha: Ball, count: int, method: str) -> tuple[list[Level], list[Level]]:
        """Go up from the vacuum, always through the lowest level not yet taken.

        A state is looked at once all those with one quantum less are taken. A ladder ends where
        its energy is past its maximum for certain. Doubt never ends one.
        """
        waiting: list[tuple[float, int, Level, Sector]] = []
        reached: dict[State, float] = {}
        opened: set[Sector] = set()
        found: list[Level] = []
        spurious: list[Level] = []
        ticket = counter()

        def visit(state: State, floor: float) -> None:
            sector = next(s for s in self.sectors(self.blocks.name_of(state)) if state in s.states)
            if sector in opened:
                return
            opened.add(sector)
            for level in self._solve(sector, alpha, method):
                if level.trusted and (
                    level.energy + level.error < floor or self._is_past_the_top(level, alpha)
                ):
                    if any(state):
                        spurious.append(level)
                        continue
                    level = replace(level, trusted=False, warning=UNBOUND)
                elif level.energy < floor and not level.trusted:
                    energy = max(float(self._sums[level.name].values[0].real), floor)
                    error = level.error + energy - level.energy
                    warning = USELESS if level.warning == USELESS else FALLEN
                    level = replace(level, energy=energy, error=error, order=0, warning=warning)
                heapq.heappush(waiting, (self._height(level), next(ticket), level, sector))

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

    def _is_past_the_top(self, level: Level, alpha: Ball) -> bool:
        """Whether dE/dn < 0 for one of its modes, from a parabola through three states."""

        def energy(mode: int, quanta: int) -> float:
            state = (*level.state[:mode], quanta, *level.state[mode + 1 :])
            terms = self.blocks.images(state).get(state, [])[: level.order + 1]
            return float(sum(to_ball(c, 64).real * alpha**k for k, c in enumerate(terms) if c))

        for mode, held in enumerate(level.state):
            if level.weight < MOSTLY or (any(level.state) and not held):
                continue
            middle = max(held, 1)
            low, centre, high = (energy(mode, middle + step) for step in (-1, 0, 1))
            slope = (high - low) / 2 + (held - middle) * (high - 2 * centre + low)
            # The states above are less certain than this one, by far in a divergent series.
            if slope < -level.error and self._is_settled(level.state, mode, -slope, alpha):
                return True
        return False

    def _is_settled(self, state: State, mode: int, margin: float, alpha: Ball) -> bool:
        above = (*state[:mode], max(state[mode], 1) + 1, *state[mode + 1 :])
        sector = next(s for s in self.sectors(self.blocks.name_of(above)) if above in s.states)
        return all(x.trusted and x.error < margin for x in self._solve(sector, alpha, "none"))

    def _solve(self, sector: Sector, alpha: Ball, method: str) -> list[Level]:
        block, ahead = self.blocks.name_of(sector.states[0]), self._lookahead
        if block not in self._later:
            last = max((k for each in self.sectors(block) for k in each.corrected), default=0)
            may_end = last <= self.blocks.order - 2
            self._later[block] = ahead.block(self.blocks.members(block), may_end=may_end)
        later = self._later[block]
        rough = ahead.caveat or ("" if later else TOO_COSTLY)
        places = {branch: place for place, (_, branch) in enumerate(self.ranked(block))}
        spacing = self._spacing(sector)
        levels = []
        for solution in sector.solve(alpha, method, later, ahead.width, ahead.has_late_terms):
            error, doubt = solution.error, solution.doubt
            if alpha.is_zero():
                doubt = rough = ""
            elif rough and not sector.corrected and not (later and error > solution.sums.noise):
                scale = max(abs(solution.energy), spacing if spacing < inf else 1)
                error += min(scale * abs(float(alpha ** (self.blocks.order + 1))), 1e300)
                doubt = UNCORRECTED
            elif rough and ahead.misses_terms:
                doubt = UNREAD
            elif doubt in ("", BOREL_POLE, TOO_SHORT) and not error < spacing / 10:
                grows = solution.sums.is_divergent and solution.order == sector.first_shift
                doubt = USELESS if grows and method == "none" else TOO_WIDE
            alone = len(sector.states) == 1
            name = ket(solution.state) if alone else indexed(block, places[solution.branch])
            self._named[name], self._sums[name] = (sector, solution.branch), solution.sums
            levels.append(
                Level(
                    energy=solution.energy,
                    error=error,
                    label=ket(solution.state) if solution.weight >= MOSTLY else name,
                    name=name,
                    state=solution.state,
                    weight=solution.weight,
                    order=solution.order,
                    trusted=doubt in ("", BOREL_POLE, TOO_SHORT),
                    warning=doubt,
                    rough=rough,
                )
            )
        return levels

    def _spacing(self, sector: Sector) -> float:
        """The unperturbed distance to the nearest level that the series is expanded over."""
        if not isinstance(self.blocks, MatrixBlocks):
            return self._quantum
        energies, labels = self.blocks.numeric_energies, self.blocks.labels
        (row,) = sector.states[0]
        others = [e for e, label in zip(energies, labels, strict=True) if label != labels[row]]
        return min((abs(e - energies[k]) for e in others for (k,) in sector.states), default=inf)


def _steps(state: State, change: int) -> Iterator[State]:
    for mode, number in enumerate(state):
        if number + change >= 0:
            yield (*state[:mode], number + change, *state[mode + 1 :])


def _in_order(levels: list[Level], height: Callable[[Level], float]) -> list[Level]:
    """Levels that differ by rounding alone are made equal, so that their order is reproducible."""
    rising: list[Level] = []
    for level in sorted(levels, key=lambda level: level.energy):
        gap = level.energy - rising[-1].energy if rising else inf
        if gap <= 1e-15 * abs(level.energy):
            level = replace(level, energy=rising[-1].energy, error=level.error + gap)
        rising.append(level)
    return sorted(rising, key=lambda x: (x.energy, height(x), len(x.name), x.name))
