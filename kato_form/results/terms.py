"""A series as a JSON list of terms."""

from __future__ import annotations

from functools import cache
from itertools import compress
from typing import Any, NamedTuple

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.json_fields import MAX_POWER, count, excerpt, field, half_hbar
from kato_form.modes.boson import Monomial
from kato_form.modes.space import ALL, Term
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.scalars.decimals import in_decimals
from kato_form.scalars.quotients import were_together
from kato_form.scalars.spelling import sum_text
from kato_form.scalars.syntax import tree


def series_to_json(series: Series) -> list[dict[str, object]]:
    """The terms of every order, sorted by order and then by their other fields."""

    # By identity: a matrix's equal entries are one object, and hashing one is slower than this.
    known: dict[int, str] = {}

    def spelled(value: Scalar) -> str:
        if id(value) not in known:
            is_decimal = series.digits and not value.is_apart and not value.parameters
            known[id(value)] = sum_text(in_decimals(tree(value))) if is_decimal else str(value)
        return known[id(value)]

    return [
        {"order": order, **fields, "coefficient": spelled(value)}
        for order, operator in enumerate(series)
        for fields, value in operator.listed()
    ]


class TermReader(NamedTuple):
    """Reads operators like `zero`, in whose coefficients these names are complex."""

    zero: AnyOperator
    complex_names: tuple[str, ...] = ()
    shows_alpha: bool = True
    digits: int | None = None

    def series(self, terms: Any, name: str, length: int) -> Series:
        """A series of `length` orders. An order with no terms is zero."""
        if type(terms) is not list:
            raise InputError(f'"{name}" must be a list of terms, not {excerpt(terms)}')
        orders: list[dict[Any, Scalar]] = [{} for _ in range(length)]
        # The terms into which one product is multiplied out share their coefficient.
        coefficient, term_of = cache(self.coefficient), _Keys(self.zero).term
        for number, term in enumerate(terms, start=1):
            try:
                if type(term) is not dict:
                    raise InputError("a term must be an object")
                known = orders[count(term, "order", 0, length - 1)]
                if (key := term_of(term)) in known:
                    raise InputError("it repeats an earlier term")
                known[key] = coefficient(field(term, "coefficient", str))
            except InputError as error:
                raise InputError(f'term {number} of "{name}", {excerpt(term)}: {error}') from None
        if were_together(value for known in orders for value in known.values()):
            # So a result that was saved over common denominators prints as it did.
            orders = [{key: value.together() for key, value in x.items()} for x in orders]
        return Series(
            (self.zero.like(x.items()) for x in orders),
            shows_alpha=self.shows_alpha,
            digits=self.digits,
        )

    def coefficient(self, text: str) -> Scalar:
        try:
            return parse_coefficient(text, self.complex_names)
        except (ValueError, ZeroDivisionError, RecursionError) as error:
            raise InputError(f"its coefficient cannot be read ({str(error)[:300]})") from None


class _Keys:
    """With dozens of modes, a list of powers is mostly zeros, and comes up in many terms. So each
    is checked once, and only its other places are looked at again."""

    def __init__(self, zero: AnyOperator) -> None:
        self._zero = zero
        self._places: dict[tuple[int, ...], set[int]] = {}

    def term(self, data: dict[str, Any]) -> Term:
        zero, sides = self._zero, (data.get("create"), data.get("annihilate"))
        if zero.key_type is not Monomial or None in (places := list(map(self._known, sides))):
            term = zero.term_for(zero.key_type.from_json(data, zero.size))
            if any(max(e) >= (zero.space[k].size or ALL) for k, e in term.factors):
                raise InputError("a mode has no such operator")
            return term._replace(half_hbar=half_hbar(data)) if "hbar" in data else term
        create, annihilate = data["create"], data["annihilate"]
        acting = sorted(set().union(*filter(None, places)))
        return Term(half_hbar(data), tuple([(k, (create[k], annihilate[k])) for k in acting]))

    def _known(self, powers: Any) -> set[int] | None:
        """The places of those that are not zero; or None, if anything is wrong with the list."""
        if type(powers) is not list or set(map(type, powers)) != {int}:
            return None
        if (places := self._places.get(key := tuple(powers))) is None:
            space, places = self._zero.space, set(compress(range(len(key)), key))
            if len(key) != len(space):
                return None
            if not all(0 < key[k] < (space[k].size or MAX_POWER) for k in places):
                return None
            self._places[key] = places
        return places
