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

        def ladders(term: Term, value: Scalar) -> Factors | None:
            if not value.number_operators:
                return None
            return tuple(x for x in term.factors if not space[x[0]].size)

        self._terms = TermIndex(space, ((x, (tag, ladders(x, c), c)) for x, tag, c in terms))

    def on(
        self, state: State, is_wanted: Callable[[State], bool] = lambda _: True
    ) -> dict[tuple[State, int], Scalar]:
        """The weight of each target, by tag. States are not normalized.

        A gap that vanishes is no pole if its term annihilates the state, or if it cancels between
        the finite modes' elements, as in f(N)(1 + σz) on σz = −1. So those are added up first.
        """
        found: dict[tuple[State, int], list[Scalar]] = defaultdict(list)
        shares: dict[tuple[State, int, Factors], list[Scalar]] = defaultdict(list)
        for target, weight, terms in self._terms.on(state):
            for tag, ladders, value in terms if terms and is_wanted(target) else ():
                values = found[target, tag] if ladders is None else shares[target, tag, ladders]
                values.append(value if weight == 1 else value * weight)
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
