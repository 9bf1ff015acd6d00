"""The effective Hamiltonian as a family of finite blocks, and the names of their states."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from typing import TypeAlias

from kato_form.analysis.frame import Frame
from kato_form.analysis.images import Images
from kato_form.errors import InputError
from kato_form.input.declarations import named_state
from kato_form.modes.space import Space, State
from kato_form.operators import AnyOperator, Entry, MatrixOperator, Scalar
from kato_form.results.result import Result
from kato_form.systems.denominators.poles import Poles
from kato_form.systems.partition import Partition
from kato_form.systems.shift_partition import ShiftPartition

Label: TypeAlias = "str | int | Sequence[int] | Mapping[str, int]"


class Blocks:
    """A block holds the states with equal conserved numbers. A sector is a part of a block that
    no term connects to the rest. States have the input's modes, in a subspace too, but
    not its drives."""

    def __init__(self, result: Result, hbar: Scalar) -> None:
        self.frame = Frame(result)
        self.system, self.hamiltonian = self.frame.system, self.frame.hamiltonian
        self.order, self.space = result.hamiltonian.order, self.system.space
        self.images = cache(Images(self.hamiltonian, hbar, self.system.subspace).of)
        is_declared = result.system is not None
        self.partition = self.system.partition.seen_in(self.hamiltonian, is_declared=is_declared)
        self.has_constant_gaps = self.system.partition.has_constant_gaps
        # Whether all blocks see the same gaps, and none is repeated by a drive.
        self.has_uniform_blocks = self.has_constant_gaps and not self.frame.drives
        self._poles = None if self.has_constant_gaps else Poles(self.frame.declared, self.order)
        self.pole, self.members = cache(self._pole), cache(self.partition.members)

    def checked(self, state: State) -> State:
        """Refuses a state on which the result has no value."""
        if not self.space.holds(state):
            raise InputError(f"there is no state {ket(state)}: {self.partition.describe()[1]}")
        if (subspace := self.system.subspace) and not subspace.holds(state):
            example = self.partition.named(subspace.original((0,) * len(subspace.space)))
            raise InputError(
                f"{self.partition.named(state)} is outside the subspace "
                f"{'; '.join(subspace.conditions)}: the result holds only for states inside, "
                f"such as {example}"
            )
        if pole := self.pole(state):
            raise InputError(pole)
        return state

    def _pole(self, state: State) -> str:
        """Why the result has no value on this state; or nothing, if it has one."""
        if not self._poles:
            return ""
        if explained := self._poles.explained(self.frame.extended(state)):
            return explained
        try:
            self.images(state)
        except InputError:
            return f"{self.partition.named(state)} meets a pole: an energy denominator vanishes"
        return ""

    def pole_in(self, sector: Sequence[State]) -> str:
        """Why the sector has no levels. Each of them needs the whole of its matrix."""
        if not self._poles:
            return ""
        for state in sector:
            if pole := self.pole(state):
                return pole
            if pole := next(filter(None, map(self.pole, self.images(state))), ""):
                return f"{self.partition.named(state)} shares a block with a pole, as {pole}"
        return ""

    def spacing(self, states: Sequence[State]) -> float:
        own = self.partition if self.has_uniform_blocks else self.frame.declared.partition
        return own.spacing(list(map(self.frame.extended, states)))

    def conserved(self, state: State) -> State:
        """The numbers that the result conserves, which name its block even if that has no end."""
        subspace = self.system.subspace
        return self._shifts.label(subspace.reduced(state) if subspace else state)

    @cached_property
    def _shifts(self) -> Partition:
        plain = ShiftPartition(self.hamiltonian, (), None, lambda: 0)
        return plain.seen_in(self.hamiltonian, is_declared=False)

    def sector_of(self, state: State) -> tuple[State, ...]:
        return next(x for x in self.sectors(self.partition.label(state)) if state in x)

    def sectors(self, name: State) -> list[tuple[State, ...]]:
        """A state that meets a pole stands alone."""
        places = {state: k for k, state in enumerate(self.members(name))}
        unplaced, sectors = dict(places), []
        while unplaced:
            reached = [next(iter(unplaced))]
            del unplaced[reached[0]]
            for state in () if self.pole(reached[0]) else reached:
                for target in self.images(state).keys() & unplaced.keys():
                    if not self.pole(target):
                        del unplaced[target]
                        reached.append(target)
            sectors.append(tuple(sorted(reached, key=places.__getitem__)))
        return sectors

    def matrices(self, states: Sequence[State]) -> list[AnyOperator]:
        """The matrix on them at each order. It is Hermitian once the states are normalized."""
        rows = {state: row for row, state in enumerate(states)}
        entries = [
            (Entry(rows[target], column), series)
            for column, state in enumerate(states)
            for target, series in self.images(state).items()
            if target in rows
        ]
        return [
            MatrixOperator(len(states), [(entry, series[order]) for entry, series in entries])
            for order in range(self.order + 1)
        ]


def ket(state: State) -> str:
    return f"|{','.join(map(str, state))}>"


def indexed(name: State, index: int) -> str:
    return f"[{','.join(map(str, name))}]:{index}"


def parse_label(label: Label, space: Space) -> tuple[State, int | None]:
    """A state and None, or a block and an index. Brackets may be left out, to spare the shell."""
    if isinstance(label, Mapping):
        label = ",".join(f"{name}={quanta}" for name, quanta in label.items())
    if isinstance(label, str) and "=" in label:
        return named_state(label, space), None
    if not isinstance(label, str):
        numbers = label if isinstance(label, Iterable) else [label]
        label = ",".join(map(str, numbers))
    listed = r"(-?\d{1,6}(?:,-?\d{1,6})*)"
    match = re.fullmatch(rf"[|\[(]?{listed}?[>⟩\])]?(?::(\d{{1,6}}))?", label.replace(" ", ""))
    if not match or not any(match.groups()):
        raise InputError(
            f"cannot read the level {label!r}: give its quanta, such as 2,0 or a=2,s=1, or its "
            "block and index, such as 3:1"
        )
    quanta = tuple(map(int, match[1].split(","))) if match[1] else ()
    return quanta, None if match[2] is None else int(match[2])
