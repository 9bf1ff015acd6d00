"""Exact scalars, operators and series: the objects that users hold."""

from kato_form.operators.operator import (
    AnyOperator,
    BosonOperator,
    Entry,
    MatrixOperator,
    Monomial,
    Operator,
)
from kato_form.operators.series import Series
from kato_form.scalars.scalar import I, Scalar, ScalarLike

__all__ = [
    "AnyOperator",
    "BosonOperator",
    "Entry",
    "I",
    "MatrixOperator",
    "Monomial",
    "Operator",
    "Scalar",
    "ScalarLike",
    "Series",
]
