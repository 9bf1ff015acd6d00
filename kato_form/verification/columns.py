"""Series of matrices that may be infinite, of which a column is computed when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any

from flint import fmpq

from kato_form.modes.space import State
from kato_form.operators import Scalar

# The weight of each state: FLINT's rational number, a Scalar with roots, or POLE.
Column = dict[State, Any]
# From an order and a state, that order's column.
Columns = Callable[[int, State], Column]


class _Pole:
    """A quotient by a gap of zero. It spreads to just the entries that depend on it."""

    def __add__(self, *_: object) -> _Pole:
        return self

    __radd__ = __mul__ = __rmul__ = __neg__ = conjugate = __add__


POLE = _Pole()


def plain(value: Scalar) -> Any:
    """Without its wrapping if it is rational, which makes arithmetic many times faster."""
    return value.rational if value.is_rational else value


def combined(pairs: Iterable[tuple[Column, Any]]) -> Column:
    """The sum of columns times numbers. An entry that cancels stays, as 0."""
    total: Column = {}
    for column, factor in pairs:
        for state, value in column.items() if factor else ():
            total[state] = total[state] + value * factor if state in total else value * factor
    return total


def applied(series: Columns, terms: Iterable[tuple[int, Column, Any]]) -> Column:
    """The sum of (an order of the series) × (a column) × (a number)."""
    return combined(
        (series(n, state), value * factor)
        for n, column, factor in terms
        for state, value in column.items()
        if value
    )


def product(left: Columns, *others: Columns) -> Columns:
    right = product(*others) if len(others) > 1 else others[0]
    return cache(lambda n, x: applied(left, ((n - k, right(k, x), 1) for k in range(n + 1))))


def inverse(series: Columns) -> Columns:
    """Of a series that starts with 1."""

    @cache
    def found(n: int, x: State) -> Column:
        return applied(series, ((n - k, found(k, x), -1) for k in range(n))) if n else {x: fmpq(1)}

    return found


def square_root(series: Columns) -> Columns:
    """Of a series that starts with 1."""

    @cache
    def found(n: int, x: State) -> Column:
        if not n:
            return {x: fmpq(1)}
        known = applied(found, ((n - k, found(k, x), 1) for k in range(1, n)))
        return combined([(series(n, x), fmpq(1, 2)), (known, fmpq(-1, 2))])

    return found


def logarithm(series: Columns) -> Columns:
    """Of a series that starts with 1."""

    @cache
    def power(m: int, n: int, x: State) -> Column:
        """Order n of (series − 1)^m."""
        if m == 1:
            return series(n, x)
        return applied(series, ((n - k, power(m - 1, k, x), 1) for k in range(m - 1, n)))

    return lambda n, x: combined((power(m, n, x), fmpq(-((-1) ** m), m)) for m in range(1, n + 1))
