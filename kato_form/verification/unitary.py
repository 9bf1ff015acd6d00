"""The transformation U = ΩT of a method, from Bloch's recursion on one state at a time.

Order n of a column involves only the states within n steps, so blocks may be infinite.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cache
from random import Random
from typing import Any

from flint import fmpq

from kato_form.modes.space import State, TermIndex
from kato_form.operators import I, Series
from kato_form.systems.system import System
from kato_form.verification.columns import (
    POLE,
    Column,
    Columns,
    applied,
    combined,
    inverse,
    logarithm,
    plain,
    product,
    square_root,
)
from kato_form.verification.frames import without_drives
from kato_form.verification.numbers import Numbers

METHODS = ("kato", "schrieffer-wolff")
# In place of a block: all those of the subspace, of which a drive makes many.
_SUBSPACE = object()


def columns_of(series: Series) -> Columns:
    """For a series whose coefficients are numbers."""
    terms = [TermIndex(h.space, ((t, plain(x)) for t, x in h.coefficients.items())) for h in series]

    @cache
    def column(n: int, state: State) -> Column:
        sums = combined(({target: x}, w) for target, w, xs in terms[n].on(state) for x in xs)
        return {target: value for target, value in sums.items() if value}

    return column


class Unitary:
    """`sampled` is `system` with numbers for its parameters. `work` counts products of numbers."""

    def __init__(
        self,
        system: System,
        sampled: System,
        method: str,
        order: int,
        random: Random,
        numbers: Numbers,
    ) -> None:
        self._system, self._order, self.work = system, order, 0
        self._numbers, self._undriven = numbers, len(system.space) - len(system.space.drives)
        self._hamiltonian = columns_of(sampled.hamiltonian)
        terms = sampled.hamiltonian[0].coefficients.items()
        self._unperturbed = [(term.factors, plain(value)) for term, value in terms]
        self._energy = cache(self._energy_of)
        self._steps = [k for k in range(1, order + 1) if sampled.hamiltonian[k]]
        self._label = cache(self._labeller(random))
        self._norm = cache(system.space.squared_norm)
        self._near = [] if sampled.observables else self._near_subspace()
        self._pushed, self._returns = cache(self._pushed_from), cache(self._returns_from)
        self.wave, self._bloch = cache(self._wave_of), cache(self._bloch_of)
        self._dual = cache(self._dual_of)

        self._is_kato = method == "kato"
        inverse_metric = inverse(cache(lambda n, x: self._overlap(n, x, lambda _: 1)))
        basis = self._transport() if self._is_kato else square_root(inverse_metric)
        back = inverse(basis)
        self.effective = product(back, self._bloch, basis)
        self.forward = product(self.wave, basis)
        self.backward = inverse(self.forward)
        if system.subspace:
            # U is only known on the subspace, where T†Ω†ΩT = 1 gives its conjugate.
            self.backward = product(back, inverse_metric, lambda n, x: self._dual(n, x, _SUBSPACE))

    def generator(self) -> Columns:
        """Kato's has dU/dα = iGU, and the other U = exp(iαG)."""

        def slope(n: int, state: State) -> Column:
            return combined([(self.forward(n + 1, state), n + 1)])

        flow, exponent = product(slope, self.backward), logarithm(self.forward)
        return lambda n, x: combined([(flow(n, x) if self._is_kato else exponent(n + 1, x), -I)])

    def _energy_of(self, state: State) -> Any:
        apply = self._system.space.apply
        return sum((x * apply(factors, state)[1] for factors, x in self._unperturbed), fmpq(0))

    def _labeller(self, random: Random) -> Callable[[State], Hashable]:
        system = self._system
        if system.subspace or system.resonances or system.partition.has_constant_gaps:
            return system.partition.label
        # Energies that stay equal with these quanta added do so with any.
        added = [0 if mode.size else random.getrandbits(60) for mode in system.space]

        def energies(state: State) -> Hashable:
            return self._energy(state), self._energy(tuple(map(int.__add__, state, added)))

        return energies

    def _near_subspace(self) -> list[set[State]]:
        """The states within n orders of a finite subspace, up to half of the whole order. They
        stand for any quanta of the drives."""
        subspace = self._system.subspace
        if not subspace or not all(mode.size for mode in without_drives(subspace.space)):
            return []
        near = [set(subspace.states())]
        for n in range(1, self._order // 2 + 1):
            steps = (self._hamiltonian(k, x) for k in self._steps if k <= n for x in near[n - k])
            near.append(near[-1].union(*steps))
        return [{state[: self._undriven] for state in states} for states in near]

    def _can_return(self, state: State, orders: int) -> bool:
        return orders >= len(self._near) or state[: self._undriven] in self._near[orders]

    def _pushed_from(self, n: int, state: State) -> Column:
        """Order n of (H − H0) Ω, on the states that the remaining orders can bring back."""
        terms = [(k, self.wave(n - k, state), 1) for k in self._steps if k <= n]
        self.work += sum(len(self._hamiltonian(k, x)) for k, column, _ in terms for x in column)
        pushed = applied(self._hamiltonian, terms)
        return {x: value for x, value in pushed.items() if self._can_return(x, self._order - n)}

    def _bloch_of(self, n: int, state: State) -> Column:
        if not n:
            return self._hamiltonian(0, state)
        own = self._label(state)
        return {x: value for x, value in self._pushed(n, state).items() if self._label(x) == own}

    def _wave_of(self, n: int, state: State) -> Column:
        if not n:
            return {state: fmpq(1)}
        folded = applied(self.wave, ((n - k, self._bloch(k, state), 1) for k in range(1, n)))
        own, energy, wave = self._label(state), self._energy(state), {}
        for x, value in combined([(self._pushed(n, state), 1), (folded, -1)]).items():
            if self._label(x) != own and self._can_return(x, self._order - n):
                # Even 0/0 is a pole, since nothing then fixes the entry.
                entry = value * gap**-1 if (gap := energy - self._energy(x)) else POLE
                wave[x] = self._numbers.of(entry) if type(entry) is fmpq else entry
        return wave

    def _returns_from(self, n: int, state: State, block: Hashable) -> frozenset[State]:
        """The states of the block to which just n orders lead."""
        if not n:
            subspace = self._system.subspace if block is _SUBSPACE else None
            is_inside = subspace.holds(state) if subspace else self._label(state) == block
            return frozenset([state] * is_inside)
        steps = ((n - k, x) for k in self._steps if k <= n for x in self._hamiltonian(k, state))
        found = (self._returns(left, x, block) for left, x in steps if self._can_return(x, left))
        return frozenset().union(*found)

    def _dual_of(self, n: int, state: State, block: Hashable) -> Column:
        """A column of the block's Ω†. The states are not normalized."""
        entries = ((x, self.wave(n, x).get(state)) for x in self._returns(n, state, block))
        return {
            x: (value if isinstance(value, fmpq) else value.conjugate())
            * fmpq(self._norm(state), self._norm(x))
            for x, value in entries
            if value
        }

    def _overlap(self, n: int, state: State, weight: Callable[[int], int]) -> Column:
        """Σ weight(j) Ω†_{n−j} Ω_j, for an order n above 0."""
        block = self._label(state)
        terms = ((n - j, self.wave(j, state), weight(j)) for j in range(1, n))
        return applied(lambda i, x: self._dual(i, x, block), terms)

    def _transport(self) -> Columns:
        """The T for which U† dU/dα = 0, that is Ω† d(ΩT)/dα = 0."""

        @cache
        def found(n: int, state: State) -> Column:
            if not n:
                return {state: fmpq(1)}
            terms = ((n - k, found(k, state), fmpq(-1, n)) for k in range(n - 1))
            return applied(lambda m, x: weighted(m, x, n - m), terms)

        weighted = cache(lambda n, x, k: self._overlap(n, x, lambda j: j + k))
        return found
