"""SymPy expressions as syntax trees. The expression is walked, never printed and read again."""

from __future__ import annotations

import re
from fractions import Fraction
from typing import Any

import sympy
from sympy.physics import units
from sympy.physics.quantum import AntiCommutator, Commutator, Dagger, HermitianOperator, Operator
from sympy.physics.quantum.boson import BosonOp
from sympy.physics.quantum.constants import HBar
from sympy.physics.quantum.fermion import FermionOp
from sympy.physics.quantum.pauli import SigmaMinus, SigmaPlus, SigmaX, SigmaY, SigmaZ

from kato_form.input.functions import FUNCTIONS
from kato_form.input.grammar import exact_decimal
from kato_form.input.limits import MAX_NESTING
from kato_form.input.oscillator_names import is_ladder_name
from kato_form.input.tokens import plain_name
from kato_form.input.tree import Domain, Node, Place
from kato_form.modes.spin import Qubit
from kato_form.operators import I, Scalar

# Classes are matched exactly: a subclass, such as sho1d's NumberOp, means something of its own.
_SYMBOLS = (sympy.Symbol, Operator, HermitianOperator)
_PAULI = {SigmaX: "x", SigmaY: "y", SigmaZ: "z", SigmaPlus: "p", SigmaMinus: "m"}
_LADDERS = {"BosonOp": BosonOp, "FermionOp": FermionOp}
_ADJOINTS = (sympy.adjoint, sympy.conjugate, Dagger)
# A symbol with only these can be positive, as a root needs, or is simply complex.
_ASSUMPTIONS = {
    *("commutative", "finite", "complex", "algebraic", "transcendental", "hermitian", "real"),
    *("positive", "nonnegative", "nonzero", "rational", "irrational", "integer", "noninteger"),
    *("even", "odd", "prime", "composite"),
}
_CURES = {
    "zero": "write 0",
    "negative": "write -x with a positive x",
    "nonpositive": "write -x with a positive x",
    "imaginary": "write I*x with a real x",
}


def sympy_tree(expression: Any, label: str, depth: int = 0) -> Node:
    if depth > 2 * MAX_NESTING:
        raise Place(label, Ellipsis).error(f"nested too deeply: the limit is {MAX_NESTING} levels")
    place = Place(label, expression)
    if not isinstance(expression, sympy.Expr) or expression.is_Matrix:
        raise place.error(f"expected an expression, not SymPy's {type(expression).__name__}")
    if leaf := _leaf(expression, place):
        return leaf
    if type(expression) in (Commutator, AntiCommutator):
        one, other = (sympy_tree(part, label, depth + 1) for part in expression.args)
        back = Node("product", place, (other, one))
        back = Node("negative", place, (back,)) if isinstance(expression, Commutator) else back
        return Node("sum", place, (Node("product", place, (one, other)), back))
    name = type(expression).__name__
    is_count = name == "NumberOperator" and type(expression).__module__.startswith("pymablock.")
    if is_count and (ladder := _LADDERS.get(str(expression.args[1]))):
        lowering = ladder(expression.args[0])
        return sympy_tree(Dagger(lowering) * lowering, label, depth + 1)
    adjoint = type(expression) in _ADJOINTS
    called = name in FUNCTIONS and type(expression) is getattr(sympy, name)
    if not adjoint and isinstance(expression, Operator | sympy.Symbol):
        raise place.error(
            f"SymPy's {name} cannot be used: write operators with BosonOp, FermionOp, Pauli's "
            "SigmaX to SigmaMinus and Dagger, and parameters with Symbol"
        )
    if not (type(expression) in (sympy.Add, sympy.Mul, sympy.Pow) or adjoint or called):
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

    if type(expression) is BosonOp:
        boson = Node("boson", place, value=plain_name(str(expression.name)))
        return boson if expression.is_annihilation else Node("dagger", place, (boson,))
    if type(expression) is FermionOp:
        name = _checked_name(str(expression.name), place)
        own = place._replace(text=FermionOp(expression.name))
        fermion = Node("name", own, (), name, "operator", (name, "fermion"))
        return fermion if expression.is_annihilation else Node("dagger", place, (fermion,))
    if type(expression) in _PAULI:
        label = str(expression.name) if expression.use_name else ""
        qubit = Qubit(
            name=_checked_name(f"s{label}" if label[:1] in "0123456789" else label, place)
        )
        name = _PAULI[type(expression)].join(qubit.stem_and_suffix)
        return Node("name", place, (), name, "operator", (qubit.name, "qubit"))
    if isinstance(expression, HBar) or expression == units.hbar:
        return Node("name", place, value="hbar")
    if type(expression) in _SYMBOLS and len(expression.args) <= 1:
        return _symbol(expression, place)
    if expression.is_Rational:
        return number(Scalar(Fraction(int(expression.p), int(expression.q))))
    if expression.is_Float:
        with Node("number", place).blamed():
            return number(exact_decimal(str(abs(expression))) * (-1 if expression < 0 else 1))
    if expression is sympy.I:
        return number(I)
    if expression is sympy.pi:
        return Node("name", place, value="pi")
    if expression is sympy.E:
        return Node("call", place, (number(Scalar(1)),), "exp")
    return None


def _checked_name(spelled: str, place: Place) -> str:
    # Names written for LaTeX, such as \omega_{1} or c_{L, \uparrow}.
    spelled = re.sub(r" *, *", "_", spelled)
    name = plain_name(spelled.translate(dict.fromkeys(map(ord, "\\{}"))))
    if not name.isidentifier() or name in (*FUNCTIONS, "sqrt", "ln", "Dagger", "I", "pi"):
        raise place.error(f"{spelled!r} cannot be the name of a symbol: rename it")
    return name


def _symbol(expression: Any, place: Place) -> Node:
    name = _checked_name(
        expression.name if expression.is_Symbol else str(expression.args[0]), place
    )
    if type(expression) is HermitianOperator and is_ladder_name(name):
        raise place.error(f"{name} names a ladder operator, so it cannot be a HermitianOperator")
    domain = _domain(expression, place) if expression.is_Symbol else "operator"
    if domain == "complex" and name in ("alpha", "hbar"):
        raise place.error(f"{name} is real: put a complex factor into a parameter of its own")
    return Node("name", place, value=name, domain=domain)


def _domain(symbol: Any, place: Place) -> Domain:
    """What its assumptions make of a symbol. Any that the result would not honour is refused."""
    facts = {key.removeprefix("extended_"): held for key, held in symbol.assumptions0.items()}
    unknown = {key for key, held in facts.items() if held} - _ASSUMPTIONS
    if unknown:
        key = next((key for key in _CURES if key in unknown), min(unknown))
        cure = _CURES.get(key, "declare it real, positive or complex")
        raise place.error(f"the assumption {key}=True of {symbol} cannot be used: {cure}")
    if not symbol.is_commutative:
        return "operator"
    is_real = symbol.is_extended_real or symbol.is_hermitian
    is_complex = not is_real and (symbol.is_complex or symbol.is_real is False)
    for key in ("finite", "complex", "nonzero", "positive")[: 2 if is_complex else 4]:
        if facts.get(key) is False:
            raise place.error(
                f"the assumption {key}=False of {symbol} cannot be used: leave it out"
            )
    return "real" if is_real else "complex" if is_complex else "unstated"
