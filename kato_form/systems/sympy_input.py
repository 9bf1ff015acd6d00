"""SymPy expressions as syntax trees. The expression is walked, never printed and read again."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import sympy
from sympy.physics import units
from sympy.physics.quantum import AntiCommutator, Commutator, Operator
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.constants import HBar

from kato_form.operators import I, Scalar
from kato_form.systems.functions import FUNCTIONS
from kato_form.systems.limits import MAX_NESTING
from kato_form.systems.names import is_operator_name
from kato_form.systems.tokens import plain_name
from kato_form.systems.tree import Node, Place
from kato_form.systems.values import signed_decimal


def sympy_tree(expression: Any, label: str, depth: int = 0) -> Node:
    if depth > 2 * MAX_NESTING:
        raise Place(label, Ellipsis).error(f"nested too deeply: the limit is {MAX_NESTING} levels")
    place = Place(label, expression)
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise place.error(f"expected an expression, not SymPy's {type(expression).__name__}")
    if leaf := _leaf(expression, place):
        return leaf
    if isinstance(expression, Commutator | AntiCommutator):
        one, other = (sympy_tree(part, label, depth + 1) for part in expression.args)
        back = Node("product", place, (other, one))
        back = Node("negative", place, (back,)) if isinstance(expression, Commutator) else back
        return Node("sum", place, (Node("product", place, (one, other)), back))
    name = type(expression).__name__
    adjoint = isinstance(expression, sympy.adjoint | sympy.conjugate)
    called = name in FUNCTIONS and isinstance(expression, getattr(sympy, name))
    if not (expression.is_Add or expression.is_Mul or expression.is_Pow or adjoint or called):
        raise place.error(
            f"SymPy's {name} cannot be used: the functions are sqrt, {', '.join(FUNCTIONS)}"
        )
    if isinstance(expression, sympy.conjugate) and not expression.is_commutative:
        raise place.error("conjugate() keeps the order of a product: write Dagger()")
    children = tuple(sympy_tree(part, label, depth + 1) for part in expression.args)
    if called:
        return Node("call", place, children, name)
    if expression.is_Mul:
        movable = tuple(k for k, part in enumerate(expression.args) if part.is_commutative)
        return Node("product", place, children, movable)
    return Node("dagger" if adjoint else "sum" if expression.is_Add else "power", place, children)


def _leaf(expression: Any, place: Place) -> Node | None:
    def number(value: Scalar) -> Node:
        return Node("number", place, value=value)

    if isinstance(expression, BosonOp):
        boson = Node("boson", place, value=plain_name(str(expression.name)))
        return boson if expression.is_annihilation else Node("dagger", place, (boson,))
    if isinstance(expression, HBar) or expression == units.hbar:
        return Node("name", place, value="hbar")
    if expression.is_Symbol or (isinstance(expression, Operator) and len(expression.args) == 1):
        if isinstance(expression, sympy.adjoint):
            return None
        return _symbol(expression, place)
    if expression.is_Rational:
        return number(Scalar(Fraction(int(expression.p), int(expression.q))))
    if expression.is_Float:
        return number(signed_decimal(str(expression), place.label))
    if expression is sympy.I:
        return number(I)
    if expression is sympy.pi:
        return Node("name", place, value="pi")
    if expression is sympy.E:
        return Node("call", place, (number(Scalar(1)),), "exp")
    return None


def _symbol(expression: Any, place: Place) -> Node:
    spelled = expression.name if expression.is_Symbol else str(expression.args[0])
    # Names written for LaTeX, such as \omega_{1}.
    name = plain_name(spelled.translate(dict.fromkeys(map(ord, "\\{}"))))
    if not name.isidentifier() or name in (*FUNCTIONS, "sqrt", "ln", "Dagger", "I"):
        raise place.error(f"{spelled!r} cannot be the name of a symbol: rename it")
    if not expression.is_commutative and not is_operator_name(name):
        raise place.error(
            f"{name} does not commute, but is no operator's name: use q, p, a, ad, "
            "or q1, p1, a1, ad1, ..."
        )
    return Node("name", place, value=name)
