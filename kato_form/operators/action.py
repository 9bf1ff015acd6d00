"""Terms acting on one basis state, exactly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable

from kato_form.errors import InputError
from kato_form.modes.space import Factors, Space, State, Term, TermIndex
from kato_form.scalars.scalar import Scalar


class Action:
    """Each term comes with a tag, such as its order, by which the results are kept apart."""

    def __init__(self, space: Space, terms: Iterable[tuple[Term, int, Scalar]]) -> None:
        self._names = space.names

        def ladders(term: Term) -> Factors:
            return tuple(x for x in term.factors if not space[x[0]].size)

        self._terms = TermIndex(space, ((x, (tag, ladders(x), value)) for x, tag, value in terms))

    def on(
        self, state: State, is_wanted: Callable[[State], bool] = lambda _: True
    ) -> dict[tuple[State, int], Scalar]:
        """The weight of each target, by tag. States are not normalized.

        A gap that vanishes is no pole if its term annihilates the state, or if it cancels between
        the finite modes' elements, as in f(N)(1 + σz) on σz = −1. So those are added up first.
        """
        shares: dict[tuple[State, int, Factors], list[Scalar]] = defaultdict(list)
        for target, weight, terms in self._terms.on(state):
            for tag, ladders, value in terms if terms and is_wanted(target) else ():
                shares[target, tag, ladders].append(value if weight == 1 else value * weight)
        found: dict[tuple[State, int], list[Scalar]] = defaultdict(list)
        for (target, tag, _), values in shares.items():
            found[target, tag].append(self._at(Scalar.sum(values), target, state))
        return {key: Scalar.sum(values) for key, values in found.items()}

    def _at(self, value: Scalar, target: State, state: State) -> Scalar:
        if not value.number_operators:
            return value
        try:
            return value.at_quanta(dict(zip(self._names, target, strict=True)))
        except ZeroDivisionError:
            quanta = ",".join(f"{name}={n}" for name, n in zip(self._names, state, strict=True))
            raise InputError(
                f"the state |{quanta}> meets a pole: an energy denominator vanishes there"
            ) from None
