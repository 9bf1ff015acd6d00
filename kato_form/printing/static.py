"""A driven operator as static ones, each beside a wave. They print as undriven operators do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, TypeVar
from weakref import finalize

from kato_form.input.naming import MATRIX_MODE
from kato_form.modes.boson import Boson
from kato_form.modes.matrix import Matrix
from kato_form.modes.mode import Mode
from kato_form.modes.particle import Particle
from kato_form.modes.space import Space, Term
from kato_form.operators import AnyOperator, I, Operator, Scalar
from kato_form.operators.number_powers import with_element
from kato_form.operators.operator import Coefficients, collected

Written = TypeVar("Written")


class StaticPart(NamedTuple):
    """exp(i frequency t) times the operator, times a power of ∂/∂t."""

    frequency: Scalar
    derivatives: int
    operator: AnyOperator


# By the identity of each living operator. A text is laid out several times, to find what fits.
_KNOWN_PARTS: dict[int, list[StaticPart]] = {}


def static_space(space: Space) -> Space:
    """The modes as they are printed: no drives, and no names that they have only beside one."""
    if not space.drives:
        return space
    modes = list(map(_printed, space[: -len(space.drives)]))
    names = [mode.name for mode in modes]
    if not modes or (names == [MATRIX_MODE] and modes[0].rule == "entries"):
        return Space([Matrix(modes[0].size or 0) if modes else Matrix(1)])
    numbered = Space(replace(mode, name="") for mode in modes)
    is_numbered = numbered.names == names and all(type(mode) is Boson for mode in modes)
    return numbered if is_numbered else Space(modes)


def _static_zero(operator: AnyOperator) -> AnyOperator:
    return Operator.over(static_space(operator.space))


def written(
    operator: AnyOperator,
    as_sum: Callable[[AnyOperator], Written],
    as_array: Callable[[AnyOperator], Written],
) -> Written:
    """A driven matrix is an array too."""
    return _static_zero(operator).written(lambda _: as_sum(operator), lambda _: as_array(operator))


def static_parts(operator: AnyOperator) -> list[StaticPart]:
    """One for each frequency, however many tones make it up."""
    if not operator.space.drives:
        return [StaticPart(Scalar(0), 0, operator)]
    if (known := _KNOWN_PARTS.get(id(operator))) is not None:
        return known
    zero = _static_zero(operator)
    parts = _KNOWN_PARTS[id(operator)] = [
        StaticPart(*key, zero.like(_rewritten(zero.space, collected(terms)).items()))
        for key, terms in _by_frequency(operator).items()
    ]
    finalize(operator, _KNOWN_PARTS.pop, id(operator))
    return parts


def static_terms(operator: AnyOperator) -> Iterator[Term]:
    return (term for part in static_parts(operator) for term in part.operator.coefficients)


def _printed(mode: Mode) -> Mode:
    if isinstance(mode, Boson) and mode.canonical:
        return Particle(name=mode.name, canonical=mode.canonical)
    return mode


def _by_frequency(operator: AnyOperator) -> dict[tuple[Scalar, int], list[tuple[Term, Scalar]]]:
    drives, found = operator.space.drives, defaultdict(list)
    # The drives' counters occur only in −i ∂/∂t = Σ Ω M, so one of them tells its powers.
    clock = next((k for k, drive in drives.items() if drive.frequency), -1)
    for term, value in operator.coefficients.items():
        counters = {k: min(element) for k, element in term.factors if k in drives}
        if derivatives := counters.pop(clock, 0):
            value *= (-I / drives[clock].frequency) ** derivatives
        if not any(counters.values()):
            own = term._replace(factors=tuple(x for x in term.factors if x[0] not in drives))
            found[operator.space.frequency(term), derivatives].append((own, value))
    return found


def _rewritten(space: Space, terms: Coefficients) -> Coefficients:
    """In the elements of the printed modes."""
    if space[0].basis == "entries":
        return collected(
            (term if term.factors else term._replace(factors=entry.factors), value)
            for term, value in terms.items()
            for entry in ([term] if term.factors else space.identity())
        )
    for k, mode in enumerate(space):
        if isinstance(mode, Particle):
            terms = collected(
                (with_element(Term(term.half_hbar + more, term.factors), k, element), value * w)
                for term, value in terms.items()
                for element, more, w in mode.from_ladders(dict(term.factors).get(k, (0, 0)))
            )
    return terms
