"""The lowest levels of a result, at any α."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, cmp_to_key, partial
from itertools import count as counter
from math import inf

from flint import ctx

from kato_form.analysis.blocks import Blocks, indexed, ket
from kato_form.analysis.branches import Ball, Branch, compare
from kato_form.analysis.lookahead import TOO_COSTLY, LaterOrders, Lookahead
from kato_form.analysis.resummation import BOREL_POLE
from kato_form.analysis.sector import TOO_SHORT, Hole, Sector
from kato_form.analysis.starts import ladders_rise, least_shift, starts
from kato_form.analysis.truncation import PartialSums
from kato_form.errors import InputError
from kato_form.modes.space import State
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
STILL_FALLING = "lower levels may be missing: the energy still falls where the search ends"
UNSEARCHED = (
    "lower levels may be missing: the shifts could bring down states that lie high in H0, and "
    "those are too many to search"
)
# A level is named after a basis state that holds this share of it.
MOSTLY = 0.8
_FURTHER = 4
_MOST_FALLS = _MOST_HOLES = 300
# What may be spent on states that only a bound cannot rule out, in entries of their blocks.
_BUDGET, _OVERHEAD = 150_000, 64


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
        self.blocks = Blocks(result, hbar)
        self.bits = 384 + 12 * result.order
        self._sectors: dict[State, list[Sector]] = {}
        self._holes: dict[State, Hole] = {}
        self._ranked: dict[State, list[tuple[Sector, Branch]]] = {}
        self._named: dict[str, tuple[Sector, Branch]] = {}
        self._later: dict[State | Sector, LaterOrders | None] = {}
        self._sums: dict[str, PartialSums] = {}
        self._result, self._hbar = result, hbar
        # Why the last search may have missed levels.
        self.omissions: list[str] = []
        # What it left out among those that it listed.
        self.passed: list[Hole] = []
        # Each order adds quanta to the states that it reaches, and each two of those a factorial.
        degrees = (Fraction(h.degree - 2, 2 * k) for k, h in enumerate(result.hamiltonian) if k)
        self.growth = max([Fraction(0), *degrees])
        self._input = self.blocks.system.partition
        self._ladders = self._input.free
        self._unit = float(hbar**self.blocks.system.hbar_power)
        # Otherwise nothing is lowest, and levels are listed by their quanta.
        self.is_bounded_below = ladders_rise(self._input)

    @cached_property
    def _lookahead(self) -> Lookahead:
        return Lookahead(self._result, float(self._hbar))

    def sectors(self, block: State) -> list[Sector]:
        """Those that have levels."""
        if block not in self._sectors:
            found = []
            for states in self.blocks.sectors(block):
                if reason := self.blocks.pole_in(states):
                    hole = Hole(states, min(map(self._unperturbed, states)), reason)
                    self._holes.update(dict.fromkeys(states, hole))
                else:
                    with ctx.workprec(self.bits):
                        found.append(Sector(self.blocks, states, self.growth))
            self._sectors[block] = found
        return self._sectors[block]

    def _unperturbed(self, state: State) -> float:
        return self._constant + self._input.height(state) * self._unit

    @cached_property
    def _constant(self) -> float:
        terms = self._input.unperturbed.coefficients.items()
        hbar = float(self._hbar)
        return sum(float(c) * hbar ** (x.half_hbar / 2) for x, c in terms if not x.factors)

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
            search = self._climb if self.is_bounded_below else self._by_quanta
            found, spurious = search(ball, count, method)
        if not found:
            raise InputError(f"no level was found that has a value: {self.passed[0].reason}")
        ground = found[0]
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

    def _climb(self, alpha: Ball, count: int, method: str) -> tuple[list[Level], list[Level]]:
        """Go up from the states with no quanta, always through the lowest level not yet taken.

        A state is looked at once all those with one quantum less are taken. A ladder ends where
        its energy is past its maximum for certain. Doubt never ends one. Where the energy falls,
        the ladder is followed at once, however high it starts.
        """
        waiting: list[tuple[float, int, Level | None, Sector | Hole]] = []
        reached: dict[State, float] = {}
        found: list[Level] = []
        spurious: list[Level] = []
        falling: list[tuple[Sector | Hole, float]] = []
        holes: list[Hole] = []
        ticket = counter()

        def visit(sector: Sector | Hole, floor: float, *, falls: bool = False) -> None:
            if isinstance(sector, Hole):
                if not all(self._is_past_h0_top(state) for state in sector.states):
                    heapq.heappush(waiting, (sector.height, next(ticket), None, sector))
                    if falls or sector.height < floor:
                        falling.append((sector, sector.height))
                return
            kept = []
            levels = self._solve(sector, alpha, method)
            plain = levels if method == "none" else self._solve(sector, alpha, "none")
            for level, summed in zip(levels, plain, strict=True):
                if self._is_past_the_top(summed, floor, alpha):
                    if floor > -inf:
                        spurious.append(level)
                        continue
                    level = replace(level, trusted=False, warning=UNBOUND)
                elif level.energy < floor and not level.trusted:
                    energy = max(float(self._sums[level.name].values[0].real), floor)
                    error = level.error + energy - level.energy
                    warning = USELESS if level.warning == USELESS else FALLEN
                    level = replace(level, energy=energy, error=error, order=0, warning=warning)
                heapq.heappush(waiting, (self._height(level), next(ticket), level, sector))
                kept.append(level)
            low = min(kept, key=lambda level: level.energy, default=None)
            if low and low.trusted and (falls or low.energy + low.error < floor):
                falling.append((sector, low.energy))

        def go_above(sector: Sector | Hole, energy: float) -> None:
            if sector.states[0] in reached:
                return
            reached.update(dict.fromkeys(sector.states, energy))
            for above in sorted({s for state in sector.states for s in self._steps(state, 1)}):
                floors = [reached.get(below, inf) for below in self._steps(above, -1)]
                if max(floors) < inf and (new := self._sector_of(above)) not in opened:
                    opened.add(new)
                    visit(new, max(floors))

        def begin(start: State) -> None:
            if (new := self._sector_of(start)) in opened:
                return
            opened.add(new)
            bottom = new.bottom(alpha)
            steps = self._steps(start, 1) if len(self._ladders) < len(start) else ()
            if any(self._sector_of(above).bottom(alpha) < bottom for above in steps):
                visit(new, -inf, falls=True)
            else:
                # The later orders are spent on it only once its turn may have come.
                heapq.heappush(waiting, (bottom, next(ticket), None, new))

        opened: set[Sector | Hole] = set()
        origins = starts(self._input)
        height, start = next(origins)
        least = cache(partial(self._least_energy, start, alpha))
        budget, falls = float(_BUDGET), 0
        # A level may lie below one with fewer quanta, so the search goes a little further.
        while len(found) < count + _FURTHER * bool(self._ladders) or falling:
            if falling:
                sector, energy = falling.pop()
                # Only the steps along a ladder count, since the starts are limited already.
                falls += all(any(state[k] for k in self._ladders) for state in sector.states)
                if falls <= _MOST_FALLS:
                    go_above(sector, energy)
                continue
            if height < inf:
                rise, turn = height * self._unit, waiting[0][0] if waiting else inf
                # A state is due if a shift of half its height would do, and is looked at within
                # the budget if the bound on all shifts cannot rule it out.
                due = not height or (self._height(found[0]) + rise / 2 if found else inf) <= turn
                if not due and budget >= 0 and least() + rise <= turn:
                    budget -= self._cost(start)
                    due = budget >= 0
                if due:
                    begin(start)
                    height, start = next(origins, (inf, ()))
                    continue
            if not waiting:
                break
            *_, level, sector = heapq.heappop(waiting)
            if isinstance(sector, Hole):
                holes.append(sector)
                if len(holes) <= _MOST_HOLES + count:
                    go_above(sector, sector.height)
                continue
            if level is None:
                visit(sector, -inf)
                continue
            found.append(level)
            go_above(sector, level.energy)
        lowest = _in_order(sorted(found, key=self._height)[:count], self._height)
        self.omissions = [STILL_FALLING] * (falls > _MOST_FALLS)
        top = lowest[-1].energy if len(lowest) == count else inf
        self.passed = [hole for hole in holes if hole.height <= top + self._shift(lowest[-1:])]
        if budget < 0 and least() + height * self._unit < top:
            self.omissions.append(UNSEARCHED)
        return lowest, spurious if len(found) <= count else []

    def _shift(self, levels: list[Level]) -> float:
        """The most by which these have moved. A hole's height is as uncertain as that."""
        return max((abs(x.energy - self._unperturbed(x.state)) for x in levels), default=0)

    def _least_energy(self, first: State, alpha: Ball) -> float:
        """A bound below the levels of the `first` state in H0. Others add their heights."""
        try:
            shift = least_shift(self._result.hamiltonian, float(alpha), float(self._hbar))
        except OverflowError:
            return -inf
        return self._unperturbed(first) + shift

    def _cost(self, state: State) -> float:
        if (block := self.blocks.partition.label(state)) in self._sectors:
            return 1
        try:
            return _OVERHEAD + len(self.blocks.partition.members(block)) ** 2
        except InputError:
            return inf

    def _by_quanta(self, alpha: Ball, count: int, method: str) -> tuple[list[Level], list[Level]]:
        system = self.blocks.system
        space, inside = system.space, system.effective_space
        quanta = next(n for n in counter() if inside.count_up_to(n) >= count)
        found: list[Level] = []
        self.passed = []
        while len(found) < count and len(self.passed) <= _MOST_HOLES:
            states = inside.states_up_to(quanta)
            if system.subspace:
                states = list(map(system.subspace.original, states))
            sectors = dict.fromkeys(map(self._sector_of, states))
            self.passed = [x for x in sectors if isinstance(x, Hole)]
            solved = (self._solve(x, alpha, method) for x in sectors if isinstance(x, Sector))
            found = [level for levels in solved for level in levels]
            quanta += 1
        ranked = sorted(found, key=lambda x: (space.excitation(x.state), x.state[::-1], x.energy))
        return ranked[:count], []

    def _is_past_h0_top(self, state: State) -> bool:
        """Whether H0 itself falls along one of its ladders for good, by a negative Kerr term."""
        for k in () if self.blocks.has_constant_gaps else self._ladders:
            if held := state[k]:
                quanta = held - 1, held + 1, 1000 * held
                low, high, far = (
                    self._input.height((*state[:k], n, *state[k + 1 :])) for n in quanta
                )
                if far < high < low:
                    return True
        return False

    def _is_past_the_top(self, plain: Level, floor: float, alpha: Ball) -> bool:
        """Whether its plain sum falls for certain along one of its ladders, never to rise again."""

        def moved(mode: int, quanta: int) -> State:
            return (*plain.state[:mode], quanta, *plain.state[mode + 1 :])

        def energy(state: State) -> Ball:
            terms = self.blocks.images(state).get(state, [])[: plain.order + 1]
            return sum(to_ball(c, 64).real * alpha**k for k, c in enumerate(terms) if c)

        if floor > -inf and self._is_past_h0_top(plain.state):
            return True
        for mode in self._ladders if plain.trusted else ():
            held = plain.state[mode]
            if floor > -inf and not held:
                continue
            # The slope dE/dn, of a parabola through three states.
            middle = max(held, 1)
            if any(self.blocks.pole(moved(mode, middle + step)) for step in (-1, 0, 1)):
                continue
            low, centre, high = (energy(moved(mode, middle + step)) for step in (-1, 0, 1))
            slope = float((high - low) / 2 + (held - middle) * (high - 2 * centre + low))
            far = moved(mode, 1000 * middle)
            if slope < -plain.error and not self.blocks.pole(far) and energy(far) < high:
                if isinstance(sector := self._sector_of(moved(mode, middle + 1)), Hole):
                    continue
                # The state above is less certain than this one, by far in a divergent series.
                above = self._solve(sector, alpha, "none")
                sums = self._sums[max(above, key=lambda level: level.error).name]
                error = sums.error_of(sums.values[min(plain.order, len(sums.values) - 1)])
                if error < -slope or plain.energy + plain.error < floor:
                    return True
        return False

    def _sector_of(self, state: State) -> Sector | Hole:
        sectors = self.sectors(self.blocks.partition.label(state))
        return self._holes.get(state) or next(s for s in sectors if state in s.states)

    def _steps(self, state: State, change: int) -> Iterator[State]:
        for k in self._ladders:
            if state[k] + change >= 0:
                yield (*state[:k], state[k] + change, *state[k + 1 :])

    def _later_orders(self, sector: Sector, block: State) -> LaterOrders | None:
        """Of the whole block; or of the sector, where a block may hold many energies and poles."""
        is_whole = self.blocks.has_constant_gaps
        if (key := block if is_whole else sector) not in self._later:
            sectors = self.sectors(block) if is_whole else [sector]
            last = max((k for each in sectors for k in each.corrected), default=0)
            states = self.blocks.partition.members(block) if is_whole else sector.states
            self._later[key] = self._lookahead.block(states, may_end=last <= self.blocks.order - 2)
        return self._later[key]

    def _solve(self, sector: Sector, alpha: Ball, method: str) -> list[Level]:
        block, ahead = self.blocks.partition.label(sector.states[0]), self._lookahead
        later = self._later_orders(sector, block)
        rough = ahead.caveat or ("" if later else TOO_COSTLY)
        places = {branch: place for place, (_, branch) in enumerate(self.ranked(block))}
        spacing = self.blocks.spacing(sector.states) * self._unit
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


def _in_order(levels: list[Level], height: Callable[[Level], float]) -> list[Level]:
    """Levels that differ by rounding alone are made equal, so that their order is reproducible."""
    rising: list[Level] = []
    for level in sorted(levels, key=lambda level: level.energy):
        gap = level.energy - rising[-1].energy if rising else inf
        if gap <= 1e-15 * abs(level.energy):
            level = replace(level, energy=rising[-1].energy, error=level.error + gap)
        rising.append(level)
    return sorted(rising, key=lambda x: (x.energy, height(x), len(x.name), x.name))
