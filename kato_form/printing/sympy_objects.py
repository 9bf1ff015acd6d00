"""Operators and series as SymPy objects."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from kato_form.operators.operator import AnyOperator, MatrixOperator
from kato_form.operators.series import Series


def operator_to_sympy(operator: AnyOperator, *, classical: bool = False) -> Any:
    """A `Matrix`, or a sum of Wick-ordered products of `BosonOp`s a, or a1, a2, …

    If `classical`, they are the commuting symbols a and ad, or a1, ad1, …
    """
    return _converted(operator, operator.parameters if classical else None)


def series_to_sympy(series: Series, *, classical: bool = False) -> Any:
    import sympy

    alpha, avoided = sympy.Symbol("alpha"), series.parameters if classical else None
    orders = [alpha**n * _converted(operator, avoided) for n, operator in enumerate(series)]
    return sum(orders[1:], orders[0]) if orders else sympy.Integer(0)


def amplitude_name(name: str, parameters: Collection[str]) -> str:
    """The symbol of a classical ladder operator, which must differ from every parameter."""
    while name in parameters:
        name += "_"
    return name


def _converted(operator: AnyOperator, classical_parameters: Collection[str] | None) -> Any:
    import sympy
    from sympy.physics.quantum.boson import BosonOp

    if isinstance(operator, MatrixOperator):
        entries = {tuple(key): value.to_sympy() for key, value in operator.terms.items()}
        return sympy.Matrix(sympy.SparseMatrix(operator.size, operator.size, entries))
    indices = [""] if operator.size == 1 else range(1, operator.size + 1)
    if classical_parameters is None:
        ladder = [BosonOp(f"a{k}", lowers) for lowers in (False, True) for k in indices]
    else:
        names = [f"{stem}{k}" for stem in ("ad", "a") for k in indices]
        ladder = [sympy.Symbol(amplitude_name(name, classical_parameters)) for name in names]
    hbar = sympy.Symbol("hbar")
    terms = []
    for key, value in operator.terms.items():
        powers = zip(ladder, key.create + key.annihilate, strict=True)
        scale = hbar ** sympy.Rational(key.hbar.numerator, key.hbar.denominator)
        terms.append(sympy.Mul(value.to_sympy(), scale, *(a**n for a, n in powers if n)))
    return sympy.Add(*terms)
