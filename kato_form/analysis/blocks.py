"""The effective Hamiltonian as a family of finite blocks, and the names of their states."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from math import factorial, lcm, perm, prod

from flint import fmpz_mat

from kato_form.errors import InputError
from kato_form.operators import AnyOperator, Entry, MatrixOperator, Monomial, Scalar, Series
from kato_form.results.result import Result
from kato_form.scalars.lattice import integer_kernel

# The quanta in each mode, or a matrix's row alone.
State = tuple[int, ...]
MAX_BLOCK = 2000


class Action:
    """A series of operators acting on basis states, at one value of ħ.

    Fock states are taken as a†ⁿ|0⟩, not normalized, so that no root enters a rational problem.
    """

    def __init__(self, series: Series, hbar: Scalar) -> None:
        self.order = series.order
        self.size = series[0].size
        self.is_matrix = isinstance(series[0], MatrixOperator)
        self._by_source: dict[State, list[tuple[int, State, Scalar]]] = defaultdict(list)
        self._images: dict[State, dict[State, list[Scalar]]] = {}
        powers: dict[Fraction, Scalar] = {}
        for order, operator in enumerate(series):
            for key, value in operator.terms.items():
                if isinstance(key, Entry):
                    self._by_source[key.column,].append((order, (key.row,), value))
                    continue
                if key.hbar not in powers:
                    powers[key.hbar] = hbar**key.hbar
                self._by_source[key.annihilate].append(
                    (order, key.create, value * powers[key.hbar])
                )

    def images(self, state: State) -> dict[State, list[Scalar]]:
        """The series with which each state appears in the operator applied to `state`."""
        if state not in self._images:
            found: dict[State, list[Scalar]] = defaultdict(lambda: [Scalar(0)] * (self.order + 1))
            for order, target, value in self._terms_on(state):
                found[target][order] += value
            self._images[state] = {target: row for target, row in found.items() if any(row)}
        return self._images[state]

    def _terms_on(self, state: State) -> Iterator[tuple[int, State, Scalar]]:
        if self.is_matrix:
            yield from self._by_source.get(state, ())
            return
        for taken, terms in self._by_source.items():
            if ways := prod(map(perm, state, taken)):
                for order, added, value in terms:
                    target = tuple(n - k + m for n, k, m in zip(state, taken, added, strict=True))
                    yield order, target, value * ways

    def squared_norm(self, state: State) -> int:
        return 1 if self.is_matrix else prod(map(factorial, state))

    def checked(self, state: State) -> State:
        if self.is_matrix and (len(state) != 1 or not 0 <= state[0] < self.size):
            raise InputError(
                f"there is no state {ket(state)}: the rows of this matrix are 0 to {self.size - 1}"
            )
        if not self.is_matrix and (len(state) != self.size or min(state) < 0):
            raise InputError(
                f"there is no state {ket(state)}: give the quanta in each of the {self.size} "
                f"mode(s), such as {','.join('1' + '0' * (self.size - 1))}"
            )
        return state


class Blocks(Action, ABC):
    """A block holds the states with equal conserved numbers. A sector is a part of a block that
    no term connects to the rest."""

    @abstractmethod
    def name_of(self, state: State) -> State:
        """The conserved numbers of a state's block."""

    @abstractmethod
    def members(self, name: State) -> list[State]:
        """The states of a block; none if there is no such block."""

    def sectors(self, name: State) -> list[tuple[State, ...]]:
        unplaced = dict.fromkeys(self.members(name))
        sectors = []
        while unplaced:
            reached = [next(iter(unplaced))]
            del unplaced[reached[0]]
            for state in reached:
                for target in self.images(state).keys() & unplaced.keys():
                    del unplaced[target]
                    reached.append(target)
            sectors.append(tuple(sorted(reached, reverse=not self.is_matrix)))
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


class MatrixBlocks(Blocks):
    def __init__(self, series: Series, labels: Sequence[int] | None) -> None:
        super().__init__(series, Scalar(1))
        self.energies = [series[0].terms.get(Entry(k, k), Scalar(0)) for k in range(self.size)]
        self.labels = list(labels or map(self.energies.index, self.energies))
        for row, column in {entry for operator in series for entry in operator.terms}:
            if self.labels[row] == self.labels[column]:
                continue
            if labels:
                raise InputError(f"the result is not block-diagonal: see entry ({row}, {column})")
            # A bare file does not say which blocks were declared, but its couplings do.
            kept, merged = sorted((self.labels[row], self.labels[column]))
            self.labels = [kept if label == merged else label for label in self.labels]

    @cached_property
    def numeric_energies(self) -> list[float]:
        return [float(energy) for energy in self.energies]

    def name_of(self, state: State) -> State:
        return (self.labels[state[0]],)

    def members(self, name: State) -> list[State]:
        return [(row,) for row, label in enumerate(self.labels) if (label,) == name]


class FockBlocks(Blocks):
    """The blocks are read off the terms that are there, and not off the frequencies: decimal
    frequencies have exact resonances far too long for any order to reach."""

    def __init__(self, series: Series, hbar: Scalar, declared: Iterable[State]) -> None:
        super().__init__(series, hbar)
        present = {term.shift for operator in series for term in operator.terms}
        self._shifts = sorted(shift for shift in {*present, *declared} if any(shift))
        spanning = _hermite(self._shifts)
        self.charges = _hermite(integer_kernel(spanning, self.size))
        self._weights = self._positive_combination()

    def name_of(self, state: State) -> State:
        return tuple(_dot(charge, state) for charge in self.charges)

    def members(self, name: State) -> list[State]:
        if len(name) != len(self.charges):
            return []
        # A mode that no term shifts has its quanta as a conserved number of their own.
        fixed = {
            charge.index(1): number
            for charge, number in zip(self.charges, name, strict=True)
            if sum(map(abs, charge)) == 1
        }
        costs = [_dot(self._weights, column) for column in zip(*self.charges, strict=True)]

        def fillings(mode: int, budget: int) -> Iterator[State]:
            if mode == self.size:
                yield from [()] if budget == 0 else []
                return
            most = budget // costs[mode]
            choices = [most] if mode == self.size - 1 else range(most, -1, -1)
            for quanta in [fixed[mode]] if mode in fixed else choices:
                if 0 <= quanta <= most:
                    rests = fillings(mode + 1, budget - quanta * costs[mode])
                    yield from ((quanta, *rest) for rest in rests)

        found: list[State] = []
        for state in fillings(0, _dot(self._weights, name)):
            found += [state] if self.name_of(state) == name else []
            if len(found) > MAX_BLOCK:
                raise InputError(f"block {list(name)} has over {MAX_BLOCK} states: too many")
        return found

    def _positive_combination(self) -> list[int]:
        """Multiples of the charges that add up to a positive cost for a quantum of any mode."""
        if self.charges and all(sum(column) > 0 for column in zip(*self.charges, strict=True)):
            return [1] * len(self.charges)
        if self.charges:
            from scipy.optimize import linprog

            columns = [[-n for n in column] for column in zip(*self.charges, strict=True)]
            cost = [sum(charge) for charge in self.charges]
            found = linprog(cost, A_ub=columns, b_ub=[-1] * self.size, bounds=(None, None))
            if found.success:
                weights = [Fraction(x).limit_denominator(10_000) for x in found.x]
                return [int(w * lcm(*(w.denominator for w in weights))) for w in weights]
        raise InputError(
            "the blocks of this result are infinite: its resonances, taken together, add quanta "
            "without taking any away. Run again with fewer --resonance options, or diagonalize "
            "result.hamiltonian.at(alpha).to_matrix(levels) in a truncated basis"
        )


def blocks_of(result: Result, hbar: Scalar) -> Blocks:
    system = result.system
    if isinstance(result.hamiltonian[0], MatrixOperator):
        return MatrixBlocks(result.hamiltonian, system.block_labels if system else None)
    return FockBlocks(result.hamiltonian, hbar, system.resonances if system else ())


def quanta(result: Result, hbar: Scalar) -> list[Scalar]:
    """ħω for each mode."""
    terms: Iterable[tuple[Monomial, Scalar]] = result.hamiltonian[0].terms.items()
    return [value * hbar**term.hbar for term, value in terms if term.degree]


def ket(state: State) -> str:
    return f"|{','.join(map(str, state))}>"


def indexed(name: State, index: int) -> str:
    return f"[{','.join(map(str, name))}]:{index}"


def parse_label(label: str | int | Sequence[int]) -> tuple[State, int | None]:
    """A state and None, or a block and an index. Brackets may be left out, to spare the shell."""
    if not isinstance(label, str):
        numbers = label if isinstance(label, Iterable) else [label]
        label = ",".join(map(str, numbers))
    listed = r"(-?\d{1,6}(?:,-?\d{1,6})*)"
    match = re.fullmatch(rf"[|\[(]?{listed}[>⟩\])]?(?::(\d{{1,6}}))?", label.replace(" ", ""))
    if not match:
        raise InputError(
            f"cannot read the level {label!r}: give its quanta, such as 2,0, or its block and "
            "index, such as 3:1"
        )
    return tuple(map(int, match[1].split(","))), None if match[2] is None else int(match[2])


def _hermite(rows: Sequence[Sequence[int]]) -> list[State]:
    reduced = fmpz_mat([list(row) for row in rows]).hnf().tolist() if rows else []
    return [tuple(map(int, row)) for row in reduced if any(row)]


def _dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(left, right, strict=True))
