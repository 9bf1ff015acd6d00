"""The Hamiltonian of each kind of source, before resonances and observables are added."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.conversion import to_tree
from kato_form.input.declarations import Declarations
from kato_form.input.expressions import expression_system
from kato_form.input.grammar import parse
from kato_form.input.matrices import matrix_system
from kato_form.input.parameters import Parameters
from kato_form.input.system_file import built_in_systems, find_system_file, read_system_file
from kato_form.input.tree import Node
from kato_form.modes.mechanics import QUANTUM, Mechanics
from kato_form.operators import Series
from kato_form.systems.positivity import assuming, still_positive
from kato_form.systems.system import System


class Options(NamedTuple):
    order: int
    parameters: Mapping[str, object]
    mechanics: Mechanics
    coriolis: bool
    declarations: Declarations

    def values(self) -> Parameters:
        return Parameters(self.parameters, small=self.declarations.small)


class Reading(NamedTuple):
    """`extras` are a system file's other keys, such as its observables."""

    system: System
    parameters: Parameters
    extras: Mapping[str, Any]


def read_source(source: object, kind: str, options: Options) -> Reading:
    if kind not in _READERS:
        raise InputError(f"unknown kind of input {kind!r}: use system, hamiltonian or force-field")
    if options.declarations and kind in ("force-field", "ready"):
        raise InputError("the modes and the orders of this input are fixed: declare none")
    return _READERS[kind](source, options)


def _recorded(system: System, **record: object) -> System:
    return replace(system, source={**record, **system.source})


def _expression(source: Any, options: Options) -> Reading:
    if hasattr(source, "shape"):
        return _matrices([source], options)
    values = options.values()
    tree = to_tree(source, "the Hamiltonian")
    system = expression_system(
        "custom", tree, options.order, values, options.mechanics, options.declarations
    )
    return Reading(_recorded(system, hamiltonian=str(source)), values, {})


def _matrices(source: Any, options: Options) -> Reading:
    values = options.values()
    return Reading(
        matrix_system("matrix", list(source), options.order, values, options.declarations),
        values,
        {},
    )


def _system_file(source: Any, options: Options) -> Reading:
    path = find_system_file(source)
    table = read_system_file(path)
    name = table.get("name", path.stem)
    where = f"{name if path in built_in_systems().values() else path}: "
    try:
        declared = Declarations.read(*map(table.get, ("modes", "small", "symbols")))
    except InputError as error:
        raise InputError(f"{where}{error}") from None
    options = options._replace(
        parameters={**table.get("parameters", {}), **options.parameters},
        declarations=declared | options.declarations,
    )
    values = options.values()
    if matrix := table.get("matrix"):
        orders = [matrix["energies"], matrix["perturbation"], *matrix.get("higher_orders", [])]
        system = matrix_system(name, orders, options.order, values, options.declarations, where)
        table.setdefault("blocks", matrix.get("blocks"))
    else:
        text, notes = table["hamiltonian"], []
        tree = parse(text, f"{where}hamiltonian")
        if "coriolis" in table:
            term = parse(table["coriolis"], f"{where}coriolis")
            values.excuse(term.names())
            notes.append(f"The Coriolis term is {'included' if options.coriolis else 'left out'}.")
            if options.coriolis:
                text = f"{text.rstrip()}\n+ {table['coriolis']}"
                tree = Node("sum", tree.place, (tree, term))
        system = expression_system(
            name, tree, options.order, values, options.mechanics, options.declarations
        )
        system = replace(_recorded(system, hamiltonian=text), notes=(*system.notes, *notes))
    return Reading(replace(system, unit=table.get("unit", "")), values, table)


def _force_field(source: Any, options: Options) -> Reading:
    from kato_form.input.force_fields import force_field_system

    path = Path(source).expanduser()
    system = force_field_system(path, options.order, options.mechanics, options.coriolis)
    system = _recorded(system, force_field=os.path.basename(os.path.abspath(path)))
    return Reading(system, Parameters(options.parameters), {})


def _ready(system: Any, options: Options) -> Reading:
    """A System that was built before, cut to the order and with more parameters fixed."""
    if options.order > system.hamiltonian.order:
        raise InputError(
            f"this System was expanded to order {system.hamiltonian.order} only: build it again "
            f"from its source for order {options.order}"
        )
    if options.mechanics not in (QUANTUM, system.mechanics):
        raise InputError("this System is quantum: build it again from its source, as classical")
    earlier = system.source.get("parameters", {})
    for name in options.parameters:
        if name in earlier or name == "hbar":
            raise InputError(f"{name} is already fixed in this System: build it again")
    values = Parameters({**earlier, **options.parameters}, system)
    values.excuse(earlier)
    try:
        system = assuming(system, still_positive(system, values.values))
    except ZeroDivisionError:
        raise InputError("these parameter values make a denominator zero") from None

    def cut(series: Series) -> Series:
        values.excuse(series.parameters)
        series = series.truncated(options.order)
        try:
            return series.subs(values.values) if options.parameters else series
        except ZeroDivisionError:
            raise InputError("these parameter values make a denominator zero") from None

    scales = [parse_coefficient(s, values.complex) for s in system.source.get("scales", ())]
    hamiltonian = cut(system.hamiltonian)
    record = {"scales": [str(scale.subs(values.values)) for scale in scales]} if scales else {}
    later = system.later_orders
    if later is not None:
        whole = Series([*system.hamiltonian, *later]).subs(values.values)
        later = tuple(whole)[options.order + 1 :]
    ready = replace(
        system,
        later_orders=later,
        hamiltonian=hamiltonian,
        observables={name: cut(series) for name, series in system.observables.items()},
        integrals={name: cut(series) for name, series in system.integrals.items()},
        uniqueness=None if system.uniqueness is None else cut(system.uniqueness),
        source={**system.source, **record},
    )
    return Reading(ready, values, {})


_READERS: dict[str, Callable[[Any, Options], Reading]] = {
    "hamiltonian": _expression,
    "matrices": _matrices,
    "system": _system_file,
    "force-field": _force_field,
    "ready": _ready,
}
