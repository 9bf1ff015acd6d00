"""The effective Hamiltonian as a family of finite blocks, and the names of their states."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from kato_form.errors import InputError
from kato_form.input.declarations import named_state
from kato_form.modes.space import Space, State, TermIndex
from kato_form.operators import AnyOperator, Entry, MatrixOperator, Scalar, Series
from kato_form.results.result import Result
from kato_form.systems.system import System

Label: TypeAlias = "str | int | Sequence[int] | Mapping[str, int]"


class Action:
    """A series of operators acting on basis states, which are not normalized, at one value of ħ."""

    def __init__(self, series: Series, hbar: Scalar) -> None:
        self.order, self.space = series.order, series[0].space
        self._images: dict[State, dict[State, list[Scalar]]] = {}
        power = cache(lambda half_hbar: hbar ** Fraction(half_hbar, 2))
        terms = (
            (term, (order, value * power(term.half_hbar)))
            for order, operator in enumerate(series)
            for term, value in operator.coefficients.items()
        )
        self._terms = TermIndex(self.space, terms)

    def images(self, state: State) -> dict[State, list[Scalar]]:
        """The series with which each state appears in the operator applied to `state`."""
        if state not in self._images:
            found: dict[State, list[Scalar]] = defaultdict(lambda: [Scalar(0)] * (self.order + 1))
            for target, weight, terms in self._terms.on(state):
                for order, value in terms:
                    found[target][order] += value * weight
            self._images[state] = {target: row for target, row in found.items() if any(row)}
        return self._images[state]


class Blocks(Action):
    """A block holds the states with equal conserved numbers. A sector is a part of a block that
    no term connects to the rest."""

    def __init__(self, result: Result, hbar: Scalar) -> None:
        super().__init__(result.hamiltonian, hbar)
        self.system = result.system or System("", result.hamiltonian)
        is_declared = result.system is not None
        self.partition = self.system.partition.seen_in(result.hamiltonian, is_declared=is_declared)

    def checked(self, state: State) -> State:
        if not self.space.holds(state):
            raise InputError(f"there is no state {ket(state)}: {self.partition.describe()[1]}")
        return state

    def sectors(self, name: State) -> list[tuple[State, ...]]:
        places = {state: k for k, state in enumerate(self.partition.members(name))}
        unplaced, sectors = dict(places), []
        while unplaced:
            reached = [next(iter(unplaced))]
            del unplaced[reached[0]]
            for state in reached:
                for target in self.images(state).keys() & unplaced.keys():
                    del unplaced[target]
                    reached.append(target)
            sectors.append(tuple(sorted(reached, key=places.__getitem__)))
        return sectors

    def matrices(self, states: Sequence[State]) -> list[AnyOperator]:
        """A sector's matrix at each order. It is Hermitian once the states are normalized."""
        rows = {state: row for row, state in enumerate(states)}
        entries = [
            (Entry(rows[target], column), series)
            for column, state in enumerate(states)
            for target, series in self.images(state).items()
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
    match = re.fullmatch(rf"[|\[(]?{listed}[>⟩\])]?(?::(\d{{1,6}}))?", label.replace(" ", ""))
    if not match:
        raise InputError(
            f"cannot read the level {label!r}: give its quanta, such as 2,0 or a=2,s=1, or its "
            "block and index, such as 3:1"
        )
    return tuple(map(int, match[1].split(","))), None if match[2] is None else int(match[2])
