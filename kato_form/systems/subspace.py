"""The states that meet conditions on their quanta, as a smaller space of modes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, product
from math import prod
from typing import NamedTuple

from kato_form.modes.levels import Levels
from kato_form.modes.matrix import Matrix
from kato_form.modes.mode import Mode
from kato_form.modes.space import Space, State
from kato_form.modes.spin import Qubit
from kato_form.operators import Scalar


class Group(NamedTuple):
    """Modes that conditions tie together, and the quanta that they may have, in rising order.

    With one such state it drops out. Otherwise it becomes one mode, called `name`.
    """

    name: str
    places: tuple[int, ...]
    states: tuple[State, ...]

    def part(self, state: State) -> State:
        return tuple(state[k] for k in self.places)


@dataclass(frozen=True)
class Subspace:
    """Of the space `whole`. A mode that is in no group stays as it is."""

    whole: Space
    groups: tuple[Group, ...]
    conditions: tuple[str, ...]

    @cached_property
    def bound(self) -> frozenset[int]:
        return frozenset(k for group in self.groups for k in group.places)

    @cached_property
    def _sources(self) -> list[Group | int]:
        """What each mode of `space` stands for: a group, or a place of the whole."""
        firsts = {group.places[0]: group for group in self.groups if len(group.states) > 1}
        places = range(len(self.whole))
        return [firsts.get(k, k) for k in places if k in firsts or k not in self.bound]

    @cached_property
    def space(self) -> Space:
        """That of the effective Hamiltonian. A single state makes a 1 × 1 matrix."""
        return Space([*map(self._mode, self._sources)] or [Matrix(1)])

    def _mode(self, source: Group | int) -> Mode:
        if isinstance(source, int):
            return replace(self.whole[source], name=self.whole.names[source])
        size = len(source.states)
        if self.whole[0].blocks_by == "rows":
            return Matrix(size)
        return Qubit(name=source.name) if size == 2 else Levels(size, source.name)

    @cached_property
    def _levels(self) -> list[dict[State, int]]:
        return [{state: n for n, state in enumerate(group.states)} for group in self.groups]

    def holds(self, state: State) -> bool:
        return all(x.part(state) in own for x, own in zip(self.groups, self._levels, strict=True))

    def reduced(self, state: State) -> State:
        """The quanta in `space` of a state that it holds."""
        return tuple(
            state[x] if isinstance(x, int) else x.states.index(x.part(state)) for x in self._sources
        ) or (0,)

    def original(self, reduced: State) -> State:
        quanta = {k: n for x in self.groups for k, n in zip(x.places, x.states[0], strict=True)}
        for x, n in zip(self._sources, reduced, strict=False):
            quanta |= (
                {x: n} if isinstance(x, int) else dict(zip(x.places, x.states[n], strict=True))
            )
        return tuple(quanta[k] for k in range(len(self.whole)))

    def states(self) -> list[State]:
        """All that have no quanta in the endless ladders of `space`."""
        return list(map(self.original, product(*(range(mode.size or 1) for mode in self.space))))

    def length(self, state: State) -> Scalar:
        """The basis state of `whole` is this multiple of the one of `space`.

        A group's states are normalized. Fermions are created group by group, and the free ones
        last, so that a site's spin does not depend on the order in which modes were declared.
        """
        places = [k for group in self.groups for k in group.places]
        squared = prod(self.whole[k].squared_norm(state[k]) for k in places)
        places += [k for k in range(len(state)) if k not in self.bound]
        occupied = [k for k in places if state[k] and k in self.whole.fermions]
        swaps = sum(j > k for j, k in combinations(occupied, 2))
        return Scalar(squared) ** Fraction(1, 2) * (1 - 2 * (swaps % 2))
