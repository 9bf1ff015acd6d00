"""The states that Bloch's recursion meets, and how its blocks are shared among parts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from kato_form.errors import InputError
from kato_form.modes.space import State
from kato_form.operators import Series
from kato_form.systems.system import System
from kato_form.systems.walks import Moves, by_key

_MOST_STATES = 300_000
_PARTS, _MANY_PARTS = 8, 64


@dataclass(frozen=True)
class Part:
    """Some blocks, computed together.

    The result is wanted on the `origins`. The wave operator has the `columns`. A term from state c
    to state r matters only if out[c], its own order and back[r] add up to no more than the run's.
    """

    origins: list[State]
    columns: list[State]
    out: dict[State, int]
    back: dict[State, int]
    # Whether no origin is coupled to another state of its block.
    is_diagonal: bool


class StateGraph:
    """`numbers` count from 1, and begin with the origins, part by part."""

    def __init__(self, system: System, operands: Sequence[Series], *, whole_columns: bool) -> None:
        """With `whole_columns`, what leads out of a block is wanted too."""
        self.partition, self.order = system.partition, system.hamiltonian.order
        self._moves, self.whole_columns = self.partition.moves, whole_columns
        self._operands = Moves.of([x for y in operands for x in enumerate(y)], self.partition.free)
        self._subspace = system.subspace
        self.partition.refuse_split_levels()
        self.parts = list(map(self._part, self._shares()))
        states = [x for part in self.parts for x in part.origins]
        states += [x for part in self.parts for x in part.back]
        self.numbers = {state: k for k, state in enumerate(dict.fromkeys(states), 1)}

    def _shares(self) -> list[list[State]]:
        if self._subspace:
            # Under a drive it has several blocks, but the way back may end on any of its states.
            return [self.partition.origins()]
        blocks = by_key(self.partition.origins(), self.partition.label)
        count = self._part_count()
        kinds = [[x for x in blocks if len(x) == 1], [x for x in blocks if len(x) > 1]]
        shares = (kind[k::count] for kind in kinds for k in range(count))
        return [[state for block in share for state in block] for share in shares if share]

    def _part_count(self) -> int:
        """Each part reads all of H at each order, but has denominators of its own."""
        if self.whole_columns:
            return (
                1  # They reach into the neighbouring blocks, which each part would compute again.
            )
        if self.order <= 2:
            return 2
        values = self.partition.unperturbed.coefficients.values()
        is_measured = any(x.is_rational and x.rational.height_bits() > 30 for x in values)
        return _MANY_PARTS if is_measured and len(values) <= 4 * _MANY_PARTS else _PARTS

    def _part(self, origins: list[State]) -> Part:
        label, order = self.partition.label, self.order
        out = self._reached(origins)
        own = set(map(label, origins))
        members = [state for state in out if label(state) in own]
        is_diagonal = len(members) == len(own)
        if self.whole_columns:
            columns = list(filter(self._subspace.holds, out) if self._subspace else out)
            return Part(origins, columns, out, dict.fromkeys(out, 0), is_diagonal)
        starts = dict.fromkeys(members, 0)
        back = self._moves.distances(starts, order, lambda x, n: out.get(x, order + 1) + n <= order)
        return Part(origins, members, out, back, is_diagonal)

    def _reached(self, origins: list[State]) -> dict[State, int]:
        free, order = self.partition.free, self.order
        # If the block is told by the other modes alone, they take as long to return as to leave.
        must_return = not self.whole_columns and bool(self._subspace or not free)
        first: dict[State, int] = {}
        count = 0

        def admits(state: State, distance: int) -> bool:
            nonlocal count
            others = tuple(n for k, n in enumerate(state) if k not in free) if free else state
            if must_return and distance + first.setdefault(others, distance) > order:
                return False
            if (count := count + 1) > _MOST_STATES:
                raise InputError(
                    f"Bloch's recursion would meet over {_MOST_STATES} states: lower the order, or "
                    "choose a smaller --subspace"
                )
            return True

        out = self._moves.distances(dict.fromkeys(origins, 0), order, admits)
        starts = dict(out)
        for state, distance in out.items():
            for target, step in self._operands.steps(state).items():
                starts[target] = min(distance + step, starts.get(target, order + 1))
        return out if starts == out else self._moves.distances(starts, order, admits)

    def level(self, state: State) -> tuple[object, str]:
        """Equal for the states of one block that have one energy."""
        return self.partition.label(state), self.partition.general_energies.key(state)

    def gaps(self) -> Iterator[tuple[State, State]]:
        """A state of a block and one outside it, for each two levels whose gap may be needed."""
        label, order = self.partition.label, self.order
        for part in self.parts:

            def admits(state: State, distance: int, part: Part = part) -> bool:
                return distance + part.back.get(state, order + 1) <= order

            for level in by_key(part.columns, self.level):
                reached = self._moves.distances(dict.fromkeys(level, 0), order, admits)
                outside = (x for x in reached if label(x) != label(level[0]))
                yield from ((level[0], other) for other, *_ in by_key(outside, self.level))
