"""The orders of a Hamiltonian that lie beyond those of its run."""

from __future__ import annotations

from typing import Any

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.declarations import Declarations
from kato_form.input.expressions import expression_system, parameter_names
from kato_form.input.grammar import parse
from kato_form.input.operator_matrices import plain_if_alone
from kato_form.input.parameters import Parameters
from kato_form.input.resonances import sign_warnings
from kato_form.operators import Series
from kato_form.systems.system import System


def entries(system: System) -> dict[int, str]:
    """The orders at which the input's terms first enter, each with a name for one of them."""
    if system.later_orders is None:
        written: Any = system.source.get("entries", {})
        return {int(order): f"the term {text}" for order, text in written.items()}
    whole = [*system.hamiltonian, *system.later_orders]
    return {order: f"H{order}" for order, operator in enumerate(whole) if order and operator}


def input_warnings(system: System) -> list[str]:
    found: Any = system.source.get("warnings", [])
    return [*found, *_unread_terms(system), *sign_warnings(system)]


def _unread_terms(system: System) -> list[str]:
    order = system.hamiltonian.order
    late = sorted(item for item in entries(system).items() if item[0] > order)
    if not late or not order:
        return []
    listed = "; ".join(f"{term} at order {entry}" for entry, term in late[:3])
    return [f"Beyond this run's order {order}, and so left out: {listed}{'; ...' * bool(late[3:])}"]


def free_parameters(system: System) -> set[str]:
    """The input's parameters that have no value yet."""
    source: Any = system.source
    return parameter_names(system) - {*source.get("parameters", ()), *source.get("set", ())}


def expanded_further(system: System, order: int) -> System:
    """The same problem through a higher order. Raises InputError with the reason if it cannot."""
    source: Any = system.source
    text = source.get("expression", source.get("hamiltonian"))
    if system.later_orders is not None:
        whole = [*system.hamiltonian, *system.later_orders]
        further = System(
            system.name, Series(whole).padded(order), later_orders=tuple(whole[order + 1 :])
        )
    elif "force_field" in source and system.hamiltonian.order >= 2:
        further = System(system.name, system.hamiltonian.padded(order), later_orders=())
    elif isinstance(text, str):
        values = Parameters(source.get("parameters", {}), system)
        tree = parse(text, "the Hamiltonian")
        read = expression_system(
            system.name, tree, order, values, system.mechanics, Declarations.recorded(source)
        )
        later = {name: parse_coefficient(value) for name, value in source.get("set", {}).items()}
        further = System(
            system.name, plain_if_alone(read.hamiltonian).subs(later), source=read.source
        )
    else:
        raise InputError("the file does not record the input past its own order")
    if unset := sorted(further.hamiltonian.parameters - system.hamiltonian.parameters):
        raise InputError(f"later terms of the input need a value for {', '.join(unset)}")
    if any(a != b for a, b in zip(further.hamiltonian, system.hamiltonian, strict=False)):
        raise InputError("the input that the file records does not give its Hamiltonian")
    return further
