"""Truncated power series in α with operator coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from kato_form.operators.operator import AnyOperator
from kato_form.scalars.scalar import Scalar, ScalarLike


class Series:
    """`series[n]` is the operator at α**n. Arithmetic keeps the orders that both sides know.

    If the user's own parameters count the orders, as with `--small`, α only keeps the books. The
    series is then printed without it. One from floating point has `digits`, and prints as decimals.
    """

    def __init__(
        self,
        operators: Iterable[AnyOperator],
        *,
        shows_alpha: bool = True,
        digits: int | None = None,
    ) -> None:
        self._operators = tuple(operators)
        self.shows_alpha, self.digits = shows_alpha, digits

    def like(self, operators: Iterable[AnyOperator]) -> Series:
        return Series(operators, shows_alpha=self.shows_alpha, digits=self.digits)

    @property
    def order(self) -> int:
        return len(self._operators) - 1

    @property
    def parameters(self) -> frozenset[str]:
        return frozenset().union(*(operator.parameters for operator in self))

    @property
    def complex_parameters(self) -> frozenset[str]:
        return frozenset().union(*(operator.complex_parameters for operator in self))

    def truncated(self, order: int) -> Series:
        return self.like(self._operators[: order + 1])

    def padded(self, order: int) -> Series:
        """Exactly this many orders, taking those that it lacks to be zero."""
        return self.like([*self, *[self[0].like()] * (order - self.order)]).truncated(order)

    def subs(self, values: Mapping[str, ScalarLike]) -> Series:
        """Replace parameters by exact values."""
        return self.like(operator.subs(values) for operator in self)

    def at(self, alpha: ScalarLike) -> AnyOperator:
        """The plain sum of all its orders."""
        total = self[-1]
        for operator in reversed(self._operators[:-1]):
            total = total * Scalar(alpha) + operator
        return total

    def dagger(self) -> Series:
        return self.like(operator.dagger() for operator in self)

    def commutator(self, other: Series) -> Series:
        return self * other - other * self

    def to_sympy(self, *, classical: bool = False) -> Any:
        """The sum of its orders, with the symbol `alpha`."""
        from kato_form.printing.sympy_objects import series_to_sympy

        return series_to_sympy(self, classical=classical)

    def _repr_latex_(self) -> str:
        from kato_form.printing.latex import series_latex

        return f"${series_latex(self)}$"

    def __repr__(self) -> str:
        from kato_form.printing.text import series_text

        return series_text(self)

    def __getitem__(self, order: int) -> AnyOperator:
        if not -len(self) <= order < len(self):
            raise IndexError(f"the series has orders 0 to {self.order}, not {order}")
        return self._operators[order]

    def __iter__(self) -> Iterator[AnyOperator]:
        return iter(self._operators)

    def __len__(self) -> int:
        return len(self._operators)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series) and self._operators == other._operators

    def __add__(self, other: Series) -> Series:
        return self.like(a + b for a, b in zip(self, other, strict=False))

    def __neg__(self) -> Series:
        return self * -1

    def __sub__(self, other: Series) -> Series:
        return self + -other

    def __mul__(self, other: Series | ScalarLike) -> Series:
        if not isinstance(other, Series):
            return self.like(operator * other for operator in self)
        return self.like(
            sum((self[k] * other[n - k] for k in range(n)), start=self[n] * other[0])
            for n in range(min(len(self), len(other)))
        )

    def __rmul__(self, other: ScalarLike) -> Series:
        return self * other
