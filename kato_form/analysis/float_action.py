"""An operator on normalized states, in floating point."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from math import sqrt

from kato_form.modes.space import State, TermIndex
from kato_form.operators import Scalar, Series
from kato_form.operators.action import Action


class FloatAction:
    """The sum of a series' orders, each with its weight."""

    def __init__(self, series: Series, weights: Mapping[int, float], hbar: float) -> None:
        space = series[0].space
        # Terms with one order and one power of ħ share a tag, which gives their factor.
        tags: dict[tuple[int, int], int] = {}
        terms = [
            (term, tags.setdefault((order, term.half_hbar), len(tags)), value)
            for order in weights
            for term, value in series[order].coefficients.items()
        ]
        self._factors = [weights[order] * hbar ** (half / 2) for order, half in tags]
        plain = [term for term in terms if not term[2].number_operators]
        self._plain = TermIndex(space, ((term[0], k) for k, term in enumerate(plain)))
        # Coefficients are rounded on demand, as few of a dipole's act on the ground state.
        self._value = cache(lambda k: self._factors[plain[k][1]] * _number(plain[k][2]))
        # Those that depend on the state are added up exactly, as their poles may cancel.
        self._varying = Action(space, (term for term in terms if term[2].number_operators))
        self._is_varying, self._norm = len(plain) < len(terms), cache(space.squared_norm)

    def on(self, state: State) -> dict[State, complex]:
        found: dict[State, complex] = defaultdict(float)
        for target, weight, places in self._plain.on(state):
            found[target] += float(weight) * sum(map(self._value, places))
        for (target, tag), value in self._varying.on(state).items() if self._is_varying else ():
            found[target] += self._factors[tag] * _number(value)
        own = self._norm(state)
        return {target: x * sqrt(self._norm(target) / own) for target, x in found.items() if x}


def _number(value: Scalar) -> complex:
    return float(value.rational) if value.is_rational else complex(value)
