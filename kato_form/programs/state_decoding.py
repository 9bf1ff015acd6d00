"""Matrices between numbered states, read back into operators on modes."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from typing import Any, NamedTuple

from flint import fmpq

from kato_form.modes.space import Space, State, Term
from kato_form.operators import AnyOperator, Operator, Scalar
from kato_form.programs.decoding import Decoder, Exponents, split_terms
from kato_form.programs.state_algebra import StateAlgebra
from kato_form.scalars.quotients import Denominators, quotient_sum
from kato_form.scalars.ratio import Rational
from kato_form.scalars.scalar import Radical


class _Rest(NamedTuple):
    """What a term holds beside the finite modes. `shift` and `lowered` are for each free boson."""

    shift: State
    lowered: State
    half_hbar: int
    inverses: Exponents
    atoms: Exponents
    root: Radical


# Rational weights, by an element or an entry for each mode, and then by the number of a _Rest.
_Table = dict[tuple[Any, ...], dict[int, Rational]]


class StateDecoder(Decoder):
    def __init__(self, algebra: StateAlgebra) -> None:
        super().__init__(algebra)
        self._states, self._free = list(algebra.graph.numbers), algebra.free
        self._subspace = algebra.system.subspace
        self._space = algebra.system.effective_space
        self._ladders = [k for k, mode in enumerate(self._space) if not mode.size]
        energies = algebra.system.partition.general_energies
        # A coefficient stands to the left of its operators, so its N is that of the row.
        self._gap = cache(lambda k, shift: energies.as_scalar(algebra.denominators[k - 1], shift))
        self._entry, self._factor = cache(self._entry_of), cache(self._factor_of)
        self._numerator = cache(self._numerator_of)

    def parsed(self, expression: str) -> AnyOperator:
        numbers: dict[_Rest, int] = {}
        table: _Table = defaultdict(lambda: defaultdict(fmpq))
        for number, factors in split_terms(expression):
            powers = dict(map(self._factor, factors))
            entries, shift, root, weight = self._entry(powers.pop("row"), powers.pop("column"))
            lowered = tuple(powers.pop(f"a{j + 1}", 0) for j in range(len(shift)))
            half_hbar = 2 * powers.pop(self._hbar.name, 0) // self._hbar.index
            inverses = tuple(x for x in powers.items() if x[0].startswith("over"))
            atoms = tuple(x for x in powers.items() if not x[0].startswith("over"))
            rest = _Rest(shift, lowered, half_hbar, inverses, atoms, root)
            table[entries][numbers.setdefault(rest, len(numbers))] += number * weight
        return self._operator(_in_elements(table, self._space), list(numbers))

    @staticmethod
    def _factor_of(text: str) -> tuple[str, int]:
        name, _, power = text.partition("^")
        return name, int(power.strip("()") or 1)

    def _entry_of(self, row: int, column: int) -> tuple[tuple[Any, ...], State, Radical, Rational]:
        """Each finite mode's (row, column), the bosons' shift, and a root times a number."""
        target, source, factor = self._states[row - 1], self._states[column - 1], Scalar(1)
        if subspace := self._subspace:
            factor = subspace.length(target) / subspace.length(source)
            target, source = subspace.reduced(target), subspace.reduced(source)
        entries = tuple(zip(target, source, strict=True))
        ((root, weight),) = factor.parts.items()
        # The operators of fermions bring this sign along, so their coefficient must undo it.
        weight *= self._space.sign(tuple(enumerate(entries)), source)
        finite = tuple(() if k in self._ladders else x for k, x in enumerate(entries))
        return finite, tuple(target[k] for k in self._ladders), root, weight

    def _numerator_of(self, atoms: Exponents, root: Radical) -> Scalar:
        return self._value([(fmpq(1), atoms)]) * Scalar.from_parts({root: fmpq(1)})

    def _operator(self, table: _Table, rests: list[_Rest]) -> AnyOperator:
        @cache
        def below(inverses: Exponents, shift: State) -> Denominators:
            return tuple((self._gap(int(name[4:]), shift), n) for name, n in inverses)

        sums: dict[Term, list[tuple[Scalar, Denominators]]] = defaultdict(list)
        for elements, weights in table.items():
            finite = [(k, element) for k, element in enumerate(elements) if element]

            @cache
            def term(shift: State, lowered: State, half_hbar: int, finite: Any = finite) -> Term:
                ladders = zip(self._ladders, shift, lowered, strict=True)
                factors = [(k, self._space[k].element(s, n)) for k, s, n in ladders if n or s]
                return Term(half_hbar, tuple(sorted(finite + factors)))

            for number, weight in weights.items():
                if weight:
                    shift, lowered, half_hbar, inverses, atoms, root = rests[number]
                    above = self._numerator(atoms, root) * weight
                    sums[term(shift, lowered, half_hbar)].append((above, below(inverses, shift)))
        return Operator.over(self._space, ((x, quotient_sum(each)) for x, each in sums.items()))


def _in_elements(table: _Table, space: Space) -> _Table:
    """Write each |row⟩⟨column| in its mode's elements: one mode at a time, so that terms cancel."""
    for k, mode in enumerate(space):
        if not mode.size:
            continue
        earlier, table = table, defaultdict(lambda: defaultdict(fmpq))
        for key, weights in earlier.items():
            live = [pair for pair in weights.items() if pair[1]]
            for element, share in mode.unit(*key[k]) if live else ():
                sums = table[(*key[:k], element, *key[k + 1 :])]
                for number, weight in live:
                    sums[number] += weight * share
    return table
