"""Exact scalars, operators and series: the objects that users hold."""

from kato_form.operators.operator import (
    AnyOperator,
    BosonOperator,
    Entry,
    MatrixOperator,
    Monomial,
    Operator,
)
from kato_form.operators.scalar import I, Scalar, ScalarLike
from kato_form.operators.series import Series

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
