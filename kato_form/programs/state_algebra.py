"""Operators as sparse matrices between numbered states, with bosons' quanta left as symbols."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from functools import cache
from itertools import accumulate, product
from math import prod

from flint import fmpz, fmpz_poly

from kato_form.errors import InputError
from kato_form.modes.space import State
from kato_form.operators import AnyOperator, Series
from kato_form.programs.algebra import Algebra, Terms
from kato_form.programs.atoms import HBAR, ONE, expand, power_of
from kato_form.programs.state_graph import StateGraph
from kato_form.scalars.ratio import Polynomial
from kato_form.systems.system import System
from kato_form.systems.walks import Moves


class StateAlgebra(Algebra):
    """FORM's symbol over1 is the inverse of `denominators[0]`, and so on."""

    template = "states"

    def __init__(self, system: System, operands: Mapping[str, Series], generator: bool) -> None:
        whole = generator or bool(operands)
        self.graph = StateGraph(system, list(operands.values()), whole_columns=whole)
        self.free = system.partition.free
        self.variables = ["row", "column", *(f"N{j + 1}" for j in range(len(self.free)))]
        self._expand = cache(expand)
        super().__init__(system, operands, [])
        self.denominators: list[Polynomial] = []
        self._context = self._state_context()

    def terms(self, operator: AnyOperator) -> Terms:
        numbers, moves = self.graph.numbers, Moves.of([(0, operator)], self.free)
        terms: Terms = {}
        for state, column in numbers.items() if operator else ():
            offsets = tuple(state[k] for k in self.free)
            for move, value in moves.on(state).items():
                if row := numbers.get(move.target):
                    expanded = {ONE: value.rational} if value.is_rational else self._expand(value)
                    for powers, number in expanded.items():
                        powers = powers | _hbar(move.half_hbar) if move.half_hbar else powers
                        for quanta, weight in _falling(offsets, move.lowered):
                            share = number if weight == 1 else number * weight
                            key = (row, column, *quanta), powers
                            terms[key] = terms[key] + share if key in terms else share
        return {key: number for key, number in terms.items() if number}

    def context(self) -> dict[str, object]:
        return super().context() | self._context

    def _state_context(self) -> dict[str, object]:
        graph, never = self.graph, self.graph.order + 1
        states = list(graph.numbers)
        levels = _numbered(map(graph.level, states))
        ends = [0, *accumulate(len(part.origins) for part in graph.parts)]
        parts = [
            {
                "number": k + 1,
                "first": ends[k] + 1,
                "last": ends[k + 1],
                "is_diagonal": part.is_diagonal,
                "cost": len(part.columns) * len(part.back),
                "columns": [int(state in columns) for state in states],
                "out": [part.out.get(state, never) for state in states],
                "back": [part.back.get(state, never) for state in states],
            }
            for k, part in enumerate(graph.parts)
            for columns in [set(part.columns)]
        ]
        # Each order of H, and one operand, can raise the degree in N by its own.
        degrees = (max(key[0][2:]) for x in self.inputs if self.free for key in x.terms)
        degree = max(degrees, default=0) * never
        energies = self._plain_energies(states)
        return {
            "blocks": _numbered(map(graph.partition.label, states)),
            "levels": levels,
            "parts": parts,
            "energies": energies,
            "inverses": {} if energies else self._inverses(dict(zip(states, levels, strict=True))),
            "whole_columns": graph.whole_columns,
            "denominators": list(map(str, self.denominators)),
            "ladders": range(1, len(self.free) + 1),
            "stirling": [[fmpz.stirling_s2(n, k) for k in range(n + 1)] for n in range(degree + 1)],
        }

    def _plain_energies(self, states: list[State]) -> list[str]:
        """If all are rational numbers and no two blocks share one, FORM needs no table of gaps."""
        partition = self.graph.partition
        energies, levels = (
            list(map(partition.general_energies.of, states)),
            {*map(self.graph.level, states)},
        )
        if all(x.is_constant() for x in energies) and len({key for _, key in levels}) == len(
            levels
        ):
            return list(map(str, energies))
        return []

    def _inverses(self, levels: Mapping[State, int]) -> dict[tuple[int, int], tuple[str, str]]:
        """1/(E_m − E_n) by the levels m < n, as a number and a symbol."""
        partition = self.graph.partition
        energy, names = partition.general_energies.of, {"1": "1"}
        inverses = {}
        for pair in self.graph.gaps():
            low, high = sorted(pair, key=levels.__getitem__)
            if (levels[low], levels[high]) in inverses:
                continue
            if (gap := energy(low) - energy(high)).is_zero():
                raise InputError(partition.split_level(*pair))
            leading = gap.leading_coefficient()
            if (key := str(gap / leading)) not in names:
                self.denominators.append(gap / leading)
                names[key] = f"over{len(self.denominators)}"
            inverses[levels[low], levels[high]] = str(1 / leading), names[key]
        return inverses


_hbar = cache(lambda half_hbar: power_of(HBAR, Fraction(half_hbar, 2)))


@cache
def _falling(offsets: State, lowered: State) -> list[tuple[State, int]]:
    """The product over bosons of (N + s)(N + s − 1)…, as pairs of powers of N and a coefficient."""
    polynomials = (
        prod((fmpz_poly([s - k, 1]) for k in range(n)), start=fmpz_poly([1]))
        for s, n in zip(offsets, lowered, strict=True)
    )
    choices = product(*([x for x in enumerate(p.coeffs()) if x[1]] for p in polynomials))
    return [(tuple(k for k, _ in each), prod(c for _, c in each)) for each in choices]


def _numbered(keys: Iterable[Hashable]) -> list[int]:
    numbers: dict[Hashable, int] = {}
    return [numbers.setdefault(key, len(numbers) + 1) for key in keys]
