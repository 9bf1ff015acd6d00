"""Exact operators and series over modes: the objects that users hold."""

from kato_form.modes.boson import Monomial
from kato_form.modes.matrix import Entry
from kato_form.operators.operator import AnyOperator, BosonOperator, MatrixOperator, Operator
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
