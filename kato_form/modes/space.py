"""A tuple of modes, and the terms that act on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from itertools import accumulate, combinations, product
from math import prod, sqrt
from operator import sub
from typing import Any, Generic, NamedTuple, TypeVar

from kato_form.modes.drive import Drive
from kato_form.modes.mode import Basis, Combination, Element, Letter, Mode
from kato_form.scalars.scalar import Scalar, ScalarLike

# The quanta in each mode.
State = tuple[int, ...]
# The place of each mode on which a term acts, rising, with that mode's element.
Factors = tuple[tuple[int, Element], ...]
# As a depth: no limit on contractions.
ALL = 1 << 30
Payload = TypeVar("Payload")


class Term(NamedTuple):
    """√ħ to this power, times the factors."""

    half_hbar: int = 0
    factors: Factors = ()

    @property
    def is_diagonal(self) -> bool:
        return all(m == n for _, (m, n) in self.factors)


class Space(tuple[Mode, ...]):
    """A term is the product of its factors in the order of the modes, and a state is made by
    creation operators in that order. That fixes the signs of fermions."""

    @cached_property
    def first_slots(self) -> list[int]:
        return [0, *accumulate(mode.slots for mode in self[:-1])]

    @cached_property
    def slots(self) -> int:
        return sum(mode.slots for mode in self)

    @cached_property
    def fermions(self) -> frozenset[int]:
        return frozenset(k for k, mode in enumerate(self) if mode.anticommutes)

    @cached_property
    def drives(self) -> dict[int, Drive]:
        """By their places, which are the last."""
        return {k: mode for k, mode in enumerate(self) if isinstance(mode, Drive)}

    def frequency(self, term: Term) -> Scalar:
        """The ω with which the term varies in time, as exp(iωt)."""
        waves = ((self.drives[k], m - n) for k, (m, n) in term.factors if k in self.drives)
        return Scalar.sum(drive.frequency * count for drive, count in waves)

    def subs(self, values: Mapping[str, ScalarLike]) -> Space:
        return Space(mode.subs(values) for mode in self) if self.drives else self

    @property
    def names(self) -> list[str]:
        return [mode.name or f"a{self.suffix(k)}" for k, mode in enumerate(self)]

    def odd_modes(self, factors: Factors) -> list[int]:
        """Those on which the factors are a single fermion operator."""
        return (
            [k for k, (m, n) in factors if m != n and k in self.fermions] if self.fermions else []
        )

    def identity(self) -> list[Term]:
        choices = [(k, [(e, 1) for e in mode.identity()]) for k, mode in enumerate(self)]
        return [term for term, _ in _expanded(0, (), choices)]

    def product(self, left: Term, right: Term, depth: int = ALL) -> list[tuple[Term, Any]]:
        alone, shared = dict(left.factors), []
        for k, element in right.factors:
            if k in alone:
                shared.append((k, self[k].product(alone.pop(k), element, depth)))
            else:
                alone[k] = element
        passed = product(self.odd_modes(left.factors), self.odd_modes(right.factors))
        sign = (-1) ** sum(j > k for j, k in passed) if self.fermions else 1
        return _expanded(left.half_hbar + right.half_hbar, alone.items(), shared, sign)

    def adjoint(self, term: Term, depth: int = ALL) -> list[tuple[Term, Any]]:
        choices = [(k, self[k].adjoint(element, depth)) for k, element in term.factors]
        return _expanded(
            term.half_hbar, (), choices, (-1) ** (len(self.odd_modes(term.factors)) // 2)
        )

    def degree(self, term: Term) -> int:
        return sum(map(self._degree_of, term.factors))

    @cached_property
    def _degree_of(self) -> Callable[[tuple[int, Element]], int]:
        return cache(lambda factor: self[factor[0]].degree(factor[1]))

    def __reduce__(self) -> tuple[Any, ...]:
        """Without its caches."""
        return Space, (tuple(self),)

    def with_quanta(self, term: Term) -> Term:
        """The term without its factors that are printed in q and p."""
        return term._replace(factors=tuple(x for x in term.factors if self[x[0]].has_quanta))

    def is_linear(self, term: Term) -> bool:
        """Whether a diagonal term gives each step of a mode one gap, whatever the state."""
        return len(term.factors) <= 1 and self.degree(term) <= 2

    def powers(self, term: Term) -> tuple[State, State]:
        """The m and the n of every mode's element, with 0 where the term does not act."""
        left, right = [0] * len(self), [0] * len(self)
        for k, (m, n) in term.factors:
            left[k], right[k] = m, n
        return tuple(left), tuple(right)

    def shift(self, term: Term) -> tuple[int, ...]:
        """What it adds to each slot."""
        shift = [0] * self.slots
        for k, (m, n) in term.factors:
            mode, start = self[k], self.first_slots[k]
            shift[start : start + mode.slots] = map(sub, mode.occupation(m), mode.occupation(n))
        return tuple(shift)

    def weigher(self, weights: Sequence[Any]) -> Callable[[Term], Any]:
        """Gives Σ weight × shift for a term, at a cost that does not grow with the modes."""

        @cache
        def of_factor(factor: tuple[int, Element]) -> Any:
            shift = self.shift(Term(0, (factor,)))
            return sum(weight * n for weight, n in zip(weights, shift, strict=True) if n)

        return lambda term: sum(map(of_factor, term.factors))

    def occupation(self, state: State) -> tuple[int, ...]:
        if self.slots == len(self):
            return state
        return tuple(x for mode, n in zip(self, state, strict=True) for x in mode.occupation(n))

    def state_of(self, occupation: Sequence[int]) -> State | None:
        places = zip(self, self.first_slots, strict=True)
        state = tuple(mode.quanta_of(occupation[k : k + mode.slots]) for mode, k in places)
        return state if self.holds(state) and self.occupation(state) == tuple(occupation) else None

    def sign(self, factors: Factors, state: Any) -> Any:
        """From the occupied fermions that each factor passes. `state` may hold arrays of quanta."""
        passed = sum(state[j] for k in self.odd_modes(factors) for j in self.fermions if j < k)
        return 1 - 2 * (passed % 2)

    def apply(self, factors: Factors, state: State) -> tuple[State, Any]:
        """The state that this one becomes, and its weight, which is 0 if it is annihilated."""
        target, weight = list(state), self.sign(factors, state) if self.fermions else 1
        for k, element in factors:
            target[k], share = self[k].act(element, state[k])
            if not (weight := weight * share):
                break
        return tuple(target), weight

    def amplitude(self, k: int, element: Element, quanta: int) -> float:
        """The weight of one mode's element between normalized states."""
        target, there = self[k].act(element, quanta)
        back = self[k].act(element[::-1], target)[1] if there else 0
        return prod(sqrt(float(min(abs(x), 10**300))) for x in (there, back)) * (
            -1 if there < 0 else 1
        )

    def squared_norm(self, state: State) -> int:
        return prod(mode.squared_norm(n) for mode, n in zip(self, state, strict=True))

    def holds(self, state: State) -> bool:
        pairs = zip(self, state, strict=False)
        return len(state) == len(self) and all(mode.holds(n) for mode, n in pairs)

    def excitation(self, state: State) -> int:
        return sum(mode.excitation(n) for mode, n in zip(self, state, strict=True))

    def states_up_to(self, excitation: int) -> list[State]:
        found: list[tuple[State, int]] = [((), excitation)]
        for mode in self:
            found = [
                ((*state, n), left - mode.excitation(n))
                for state, left in found
                for n in mode.states_up_to(left)
            ]
        return [state for state, _ in sorted(found, key=lambda pair: -pair[1])]

    def count_up_to(self, excitation: int) -> int:
        """The length of `states_up_to`, without listing them."""
        counts = {excitation: 1}
        for mode in self:
            earlier, counts = counts, defaultdict(int)
            for left, ways in earlier.items():
                for n in mode.states_up_to(left):
                    counts[left - mode.excitation(n)] += ways
        return sum(counts.values())

    def suffix(self, k: int) -> str:
        return str(k + 1) if len(self) > 1 else ""

    @cached_property
    def alphabets(self) -> list[list[Letter]]:
        found = (mode.alphabet(self.suffix(k)) for k, mode in enumerate(self))
        return [[x._replace(place=k) for x in letters] for k, letters in enumerate(found)]

    @cached_property
    def _known_letters(self) -> dict[tuple[int, Element, Basis], list[Letter]]:
        return {}

    def letters(self, term: Term, basis: Basis) -> tuple[int, list[Letter]]:
        """The term as a sign times letters, with creation operators first."""
        found, known = [], self._known_letters
        for k, element in term.factors:
            if (key := (k, element, basis)) not in known:
                own = self[k].letters(element, self.suffix(k), basis)
                known[key] = [letter._replace(place=k) for letter in own]
            found += known[key]
        odd = [x.shape for x in found if x.place in self.fermions and x.shape != "number"]
        swaps = sum(pair == ("plain", "dagger") for pair in combinations(odd, 2))
        return (-1) ** swaps, sorted(found, key=lambda letter: letter.shape != "dagger")


class TermIndex(Generic[Payload]):
    """Finds the terms that act on a state without trying them all."""

    def __init__(self, space: Space, terms: Iterable[tuple[Term, Payload]]) -> None:
        self._space = space
        self._constants: list[Payload] = []
        # By the mode from which a term takes most quanta, and how many it takes.
        self._taking: dict[tuple[int, int], dict[Factors, list[Payload]]] = defaultdict(dict)
        for term, payload in terms:
            if term.factors:
                taken, k = max((space[k].needs(element), k) for k, element in term.factors)
                self._taking[k, taken].setdefault(term.factors, []).append(payload)
            else:
                self._constants.append(payload)

    def on(self, state: State) -> Iterator[tuple[State, Any, list[Payload]]]:
        """Each target, with its weight and the payloads of the terms that lead there."""
        yield state, 1, self._constants
        for k, mode in enumerate(self._space):
            for taken in mode.sources(state[k]):
                for factors, payloads in self._taking.get((k, taken), {}).items():
                    target, weight = self._space.apply(factors, state)
                    if weight:
                        yield target, weight, payloads


def _expanded(
    half_hbar: int,
    fixed: Iterable[tuple[int, Element]],
    choices: Sequence[tuple[int, Combination]],
    sign: int = 1,
) -> list[tuple[Term, Any]]:
    """The product of fixed factors with a sum of elements for each of some other modes."""
    terms = []
    for chosen in product(*(combination for _, combination in choices)):
        factors, weight = list(fixed), sign
        for (k, _), (element, share) in zip(choices, chosen, strict=True):
            weight *= share
            if element:
                factors.append((k, element))
        terms.append((Term(half_hbar, tuple(sorted(factors))), weight))
    return terms
