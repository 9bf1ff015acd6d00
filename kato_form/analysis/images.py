"""A result's operators on basis states, which are named by the quanta of the input's modes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from kato_form.modes.space import State
from kato_form.operators import Scalar, Series
from kato_form.operators.action import Action
from kato_form.scalars.numerics import is_hidden_zero
from kato_form.systems.subspace import Subspace


class Images:
    """At one value of ħ. The states are not normalized."""

    def __init__(self, series: Series, hbar: Scalar, subspace: Subspace | None) -> None:
        self._order, self._subspace = series.order, subspace
        power = cache(lambda half_hbar: hbar ** Fraction(half_hbar, 2))
        terms = (
            (term, order, value * power(term.half_hbar) if term.half_hbar else value)
            for order, operator in enumerate(series)
            for term, value in operator.coefficients.items()
        )
        self._action = Action(series[0].space, terms)
        if subspace:
            self._original = cache(lambda x: (y := subspace.original(x), subspace.length(y)))

    def of(self, state: State) -> dict[State, list[Scalar]]:
        """The series with which each state appears in the operator applied to `state`."""
        return self._of(state, lambda _: True)

    def between(self, bra: State, ket: State) -> list[Scalar]:
        """One of those series. The others are not evaluated, as they may have poles."""
        wanted = self._subspace.reduced(bra) if self._subspace else bra
        return self._of(ket, wanted.__eq__).get(bra, self._zeros())

    def _of(self, state: State, is_wanted: Callable[[State], bool]) -> dict[State, list[Scalar]]:
        source = self._subspace.reduced(state) if self._subspace else state
        found: dict[State, list[Scalar]] = defaultdict(self._zeros)
        for (target, order), value in self._action.on(source, is_wanted).items():
            # A zero such as cos²(1) + sin²(1) − 1 would be evaluated to a million bits.
            if value and not is_hidden_zero(value):
                found[target][order] = value
        if not self._subspace:
            return dict(found)
        images, (_, own) = {}, self._original(source)
        for target, row in found.items():
            original, length = self._original(target)
            images[original] = row if length == own else [c * (own / length) for c in row]
        return images

    def _zeros(self) -> list[Scalar]:
        return [Scalar(0)] * (self._order + 1)
