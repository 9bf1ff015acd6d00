"""A series as a JSON list of terms."""

from __future__ import annotations

from typing import Any, NamedTuple

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.json_fields import count, excerpt, field
from kato_form.modes.space import ALL
from kato_form.operators import AnyOperator, Scalar, Series
from kato_form.scalars.quotients import were_together


def series_to_json(series: Series) -> list[dict[str, object]]:
    """The terms of every order, sorted by order and then by their other fields."""
    return [
        {"order": order, **key.to_json(), "coefficient": str(value)}
        for order, operator in enumerate(series)
        for key, value in sorted(operator.terms.items())
    ]


class TermReader(NamedTuple):
    """Reads operators like `zero`, in whose coefficients these names are complex."""

    zero: AnyOperator
    complex_names: tuple[str, ...] = ()
    shows_alpha: bool = True

    def series(self, terms: Any, name: str, length: int) -> Series:
        """A series of `length` orders. An order with no terms is zero."""
        if type(terms) is not list:
            raise InputError(f'"{name}" must be a list of terms, not {excerpt(terms)}')
        orders: list[dict[Any, Scalar]] = [{} for _ in range(length)]
        for number, term in enumerate(terms, start=1):
            try:
                if type(term) is not dict:
                    raise InputError("a term must be an object")
                known = orders[count(term, "order", 0, length - 1)]
                key = self.zero.term_for(self.zero.key_type.from_json(term, self.zero.size))
                if any(max(e) >= (self.zero.space[k].size or ALL) for k, e in key.factors):
                    raise InputError("a mode has no such operator")
                if key in known:
                    raise InputError("it repeats an earlier term")
                known[key] = self.coefficient(field(term, "coefficient", str))
            except InputError as error:
                raise InputError(f'term {number} of "{name}", {excerpt(term)}: {error}') from None
        if were_together(value for known in orders for value in known.values()):
            # So a result that was saved over common denominators prints as it did.
            orders = [{key: value.together() for key, value in x.items()} for x in orders]
        return Series((self.zero.like(x.items()) for x in orders), shows_alpha=self.shows_alpha)

    def coefficient(self, text: str) -> Scalar:
        try:
            return parse_coefficient(text, self.complex_names)
        except (ValueError, ZeroDivisionError, RecursionError) as error:
            raise InputError(f"its coefficient cannot be read ({str(error)[:300]})") from None
