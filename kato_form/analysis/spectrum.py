"""The lowest levels of a result, at any α."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, cmp_to_key, partial
from itertools import count as counter
from itertools import islice
from math import inf

from flint import ctx

from kato_form.analysis.blocks import Blocks, indexed, ket
from kato_form.analysis.branches import Ball, Branch, compare
from kato_form.analysis.endless import UNSUMMED, EndlessBlock, Listing
from kato_form.analysis.lookahead import TOO_COSTLY, LaterOrders, Lookahead
from kato_form.analysis.resummation import BOREL_POLE
from kato_form.analysis.sector import TOO_SHORT, Hole, Sector, Solution
from kato_form.analysis.starts import is_past_the_top, ladders_rise, least_shift, rising, starts
from kato_form.analysis.truncation import PartialSums
from kato_form.errors import InputError
from kato_form.modes.space import State
from kato_form.operators import Scalar
from kato_form.results.result import Result
from kato_form.scalars.evaluation import to_ball
from kato_form.systems.state_search import EndlessBlockError
from kato_form.systems.walks import by_key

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
_HARMLESS = ("", BOREL_POLE, TOO_SHORT, UNSUMMED)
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

    Under a drive, `energy` is a quasi-energy in the `frame`, and is defined `modulo` each of these
    energies. The levels `listed` are the "lowest", the "highest", or those that have "continued"
    the lowest states of H0. If an infinite block was truncated, `basis` counts the states kept.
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
    frame: str = ""
    modulo: tuple[float, ...] = ()
    listed: Listing = "lowest"
    basis: int = 0


class Spectrum:
    """What does not depend on α is worked out once, and only for the blocks that are reached."""

    def __init__(self, result: Result, hbar: Scalar) -> None:
        self.blocks = Blocks(result, hbar)
        frame = self.blocks.frame
        frame.refuse_time()
        self._frame = frame.name if frame.drives else ""
        self._modulo = tuple(abs(float(x)) for x in frame.periods(hbar))
        self.bits = 384 + 12 * result.order
        self._sectors: dict[State, list[Sector]] = {}
        self._holes: dict[State, Hole] = {}
        self._ranked: dict[State, list[tuple[Sector, Branch]]] = {}
        self._named: dict[str, tuple[Sector, Branch]] = {}
        self._later: dict[object, LaterOrders | None] = {}
        self._endless: dict[tuple[State, ...], EndlessBlock] = {}
        # Whether a block turned out to have no end, so that levels have no series of their own.
        self.is_truncated = False
        self._sums: dict[str, PartialSums] = {}
        self._result, self._hbar = result, hbar
        # Why the last search may have missed levels.
        self.omissions: list[str] = []
        # What it left out among those that it listed.
        self.passed: list[Hole] = []
        # Each order adds quanta to the states that it reaches, and each two of those a factorial.
        degrees = (Fraction(h.degree - 2, 2 * k) for k, h in enumerate(frame.hamiltonian) if k)
        self.growth = max([Fraction(0), *degrees])
        self._input = self.blocks.system.partition
        self._ladders = self._input.free
        self._unit = float(hbar**frame.declared.hbar_power)
        # Otherwise nothing is lowest, and levels are listed by their quanta.
        self.is_bounded_below = ladders_rise(self._input)

    @cached_property
    def _lookahead(self) -> Lookahead:
        return Lookahead(self._result, self.blocks, self._hbar)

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
        """Up to `count` levels, and the spurious ones that were passed over."""
        found: list[Level] = []
        spurious: list[Level] = []
        with ctx.workprec(self.bits):
            ball = to_ball(alpha, self.bits).real
            try:
                if self.is_truncated:
                    found = self._truncated(ball, count, method)
                elif self.is_bounded_below and not self.blocks.frame.turning:
                    found, spurious = self._climb(ball, count, method)
                else:
                    found = self._continued(ball, count, method)
            except EndlessBlockError:
                self.is_truncated = True
                found = self._truncated(ball, count, method)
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
        if self.is_truncated:
            moved, _ = self.lowest(alpha, len(levels), method)
            return [replace(new, name=old.name) for new, old in zip(moved, levels, strict=False)]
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
                if not all(is_past_the_top(self._input, state) for state in sector.states):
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
            shift = least_shift(self.blocks.hamiltonian, float(alpha), float(self._hbar))
        except OverflowError:
            return -inf
        return self._unperturbed(first) + shift

    def _cost(self, state: State) -> float:
        if (block := self.blocks.partition.label(state)) in self._sectors:
            return 1
        try:
            return _OVERHEAD + len(self.blocks.members(block)) ** 2
        except InputError:
            return inf

    def _continued(self, alpha: Ball, count: int, method: str) -> list[Level]:
        """Those that continue the first states of H0. A sector's levels are dealt out to its
        states in the order of their largest components."""
        found: list[Level] = []
        undealt: dict[Sector, list[Level]] = {}
        self.passed = []
        for state in rising(self._input, count + _MOST_HOLES):
            if isinstance(sector := self._sector_of(state), Hole):
                self.passed += [sector] * (sector not in self.passed)
            else:
                if sector not in undealt:
                    undealt[sector] = sorted(self._solve(sector, alpha, method), key=self._origin)
                found.append(replace(undealt[sector].pop(0), listed="continued"))
            if len(found) == count or len(self.passed) > _MOST_HOLES:
                break
        return found

    def _origin(self, level: Level) -> tuple[float, int, float]:
        height = self._input.height(level.state) * self.is_bounded_below
        return height, self.blocks.space.excitation(level.state), level.energy

    def _truncated(self, alpha: Ball, count: int, method: str) -> list[Level]:
        """Each block gives as many levels as it has among the first states of H0. Where energies
        count, those states are more, and the levels are then compared."""
        blocks, by_energy = self.blocks, not self.blocks.frame.turning
        first = list(islice(rising(self._input, 2 * count + _FURTHER), 2 * count + _FURTHER))
        first = first if by_energy else first[:count]
        self.passed = [Hole([x], self._unperturbed(x), blocks.pole(x)) for x in first[:count]]
        self.passed = [hole for hole in self.passed if hole.reason]
        seeds = [state for state in first if not blocks.pole(state)]
        undealt: dict[State, list[Level]] = {}
        for own in map(tuple, by_key(seeds, blocks.conserved)):
            if own not in self._endless:
                self._endless[own] = EndlessBlock(blocks, own)
            levels = self._settled(own, alpha, min(len(own), count), method)
            undealt[blocks.conserved(own[0])] = levels
        found = [x.pop(0) for state in seeds if (x := undealt[blocks.conserved(state)])]
        listings = {level.listed for level in found}
        is_one_end = len(listings) == 1 and (by_energy or len(undealt) == 1)
        if (listed := listings.pop() if is_one_end else "continued") != "continued":
            found.sort(key=lambda level: level.energy, reverse=listed == "highest")
        return [replace(level, listed=listed) for level in found[:count]]

    def _settled(
        self, seeds: tuple[State, ...], alpha: Ball, count: int, method: str
    ) -> list[Level]:
        block, ahead = self._endless[seeds], self._lookahead
        choice, levels = block.chosen(float(alpha), count), {}
        kinds = [(level.sector, level.is_foreseen) for level in choice.levels]
        for ranks in by_key(range(len(kinds)), kinds.__getitem__):
            own = [choice.levels[k] for k in ranks]
            if (states := block.states_of(own[0])) not in self._later:
                ahead.work, spacing = 0, self.blocks.spacing(states[:1])
                self._later[states] = ahead.around(states, spacing, may_end=False)
            later = self._later[states] if own[0].is_foreseen else None
            solutions = block.solved(own, float(alpha), later, ahead.width)
            for rank, state, solution in zip(ranks, own, solutions, strict=True):
                name = indexed(self.blocks.conserved(seeds[0]), rank)
                name = ket(solution.state) if len(states) == 1 else name
                solution = replace(solution, doubt=solution.doubt or UNSUMMED * (method != "none"))
                # So many levels fold into one period that it, too, limits a useful error.
                periods = (period / self._unit for period in self._modulo)
                spacing = min([self.blocks.spacing([solution.state]), *periods])
                if not all(self.blocks.system.frequencies):
                    spacing = min(spacing, state.spacing / self._unit)
                level = self._judged(solution, name, alpha, later, spacing, solution.order)
                levels[rank] = replace(level, listed=choice.listed, basis=len(own[0].sector))
        return [levels[rank] for rank in sorted(levels)]

    def _is_past_the_top(self, plain: Level, floor: float, alpha: Ball) -> bool:
        """Whether its plain sum falls for certain along one of its ladders, never to rise again."""

        def moved(mode: int, quanta: int) -> State:
            return (*plain.state[:mode], quanta, *plain.state[mode + 1 :])

        def energy(state: State) -> Ball:
            terms = self.blocks.images(state).get(state, [])[: plain.order + 1]
            return sum(to_ball(c, 64).real * alpha**k for k, c in enumerate(terms) if c)

        if floor > -inf and is_past_the_top(self._input, plain.state):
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
        is_whole, ahead = self.blocks.has_uniform_blocks, self._lookahead
        if (key := block if is_whole else sector) not in self._later:
            sectors = self.sectors(block) if is_whole else [sector]
            last = max((k for each in sectors for k in each.corrected), default=0)
            may_end = last <= self.blocks.order - 2
            self._later[key] = (
                ahead.block(self.blocks.members(block), may_end=may_end)
                if is_whole
                else ahead.around(
                    sector.states, self.blocks.spacing(sector.states), may_end=may_end
                )
            )
        return self._later[key]

    def _solve(self, sector: Sector, alpha: Ball, method: str) -> list[Level]:
        block, ahead = self.blocks.partition.label(sector.states[0]), self._lookahead
        later, spacing = self._later_orders(sector, block), self.blocks.spacing(sector.states)
        places = {branch: place for place, (_, branch) in enumerate(self.ranked(block))}
        levels = []
        for solution in sector.solve(alpha, method, later, ahead.width, ahead.has_late_terms):
            assert solution.branch is not None
            alone = len(sector.states) == 1
            name = ket(solution.state) if alone else indexed(block, places[solution.branch])
            self._named[name] = sector, solution.branch
            level = self._judged(solution, name, alpha, later, spacing, len(sector.corrected))
            grows = solution.sums.is_divergent and solution.order == sector.first_shift
            is_useless = level.warning == TOO_WIDE and grows and method == "none"
            levels.append(replace(level, warning=USELESS) if is_useless else level)
        return levels

    def _judged(
        self,
        solution: Solution,
        name: str,
        alpha: Ball,
        later: LaterOrders | None,
        spacing: float,
        corrections: int,
    ) -> Level:
        ahead, error, doubt = self._lookahead, solution.error, solution.doubt
        rough = ahead.caveat or ("" if later else TOO_COSTLY)
        spacing *= self._unit
        if alpha.is_zero():
            doubt = rough = ""
        elif rough and not corrections and not (later and error > solution.sums.noise):
            scale = max(abs(solution.energy), spacing if spacing < inf else 1)
            error += min(scale * abs(float(alpha ** (self.blocks.order + 1))), 1e300)
            doubt = UNCORRECTED
        elif rough and ahead.misses_terms:
            doubt = UNREAD
        elif doubt in _HARMLESS and not error < spacing / 10:
            doubt = TOO_WIDE
        self._sums[name] = solution.sums
        return Level(
            energy=solution.energy,
            error=error,
            label=ket(solution.state) if solution.weight >= MOSTLY else name,
            name=name,
            state=solution.state,
            weight=solution.weight,
            order=solution.order,
            trusted=doubt in _HARMLESS,
            warning=doubt,
            rough=rough,
            frame=self._frame,
            modulo=self._modulo,
        )


def _in_order(levels: list[Level], height: Callable[[Level], float]) -> list[Level]:
    """Levels that differ by rounding alone are made equal, so that their order is reproducible."""
    rising: list[Level] = []
    for level in sorted(levels, key=lambda level: level.energy):
        gap = level.energy - rising[-1].energy if rising else inf
        if gap <= 1e-15 * abs(level.energy):
            level = replace(level, energy=rising[-1].energy, error=level.error + gap)
        rising.append(level)
    return sorted(rising, key=lambda x: (x.energy, height(x), len(x.name), x.name))
