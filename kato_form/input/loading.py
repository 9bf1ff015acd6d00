"""The way in: any kind of input becomes one validated System."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from kato_form.errors import InputError
from kato_form.garbage import seldom_collected
from kato_form.input import matrices
from kato_form.input.automatic import is_automatic
from kato_form.input.conditions import read_subspace
from kato_form.input.declarations import Declarations, as_named
from kato_form.input.expressions import NO_CLASSICAL_LIMIT, expression_operator, parameter_names
from kato_form.input.limits import MAX_ORDER
from kato_form.input.masks import listed, with_mask
from kato_form.input.naming import MATRIX_MODE
from kato_form.input.parameters import Parameters
from kato_form.input.resonances import block_resonances, declared_resonances, integers, once
from kato_form.input.sources import Options, read_source
from kato_form.input.system_file import built_in_systems, exists
from kato_form.input.tokens import plain_name
from kato_form.modes.mechanics import mechanics_for
from kato_form.operators import Operator, Series
from kato_form.systems.positivity import assuming, quantities
from kato_form.systems.system import System


@seldom_collected()
def build_system(
    source: object,
    order: int,
    *,
    kind: str = "auto",
    parameters: Mapping[str, object] | None = None,
    observables: Mapping[str, object] | None = None,
    integrals: Mapping[str, object] | None = None,
    uniqueness: object = None,
    resonances: Iterable[object] = (),
    blocks: Sequence[int] | str | None = None,
    classical: bool = False,
    coriolis: bool = True,
    modes: object = None,
    small: object = None,
    symbols: object = None,
    subspace: object = None,
    keep: object = (),
) -> System:
    """Read, expand and check a problem. The arguments add to what a system file says.

    `kind` is "system" for a built-in name or a TOML file, "hamiltonian" for an expression, or
    "force-field" for a molecule's file or folder. "auto" tells these apart, and also takes a
    SymPy expression, a sequence (H0, H1, ...) of matrices, or a System.
    """
    if isinstance(order, bool) or not isinstance(order, numbers.Integral):
        raise InputError(f"the order must be a whole number, not {order!r}")
    if not 0 <= order <= MAX_ORDER:
        raise InputError(f"the order must be from 0 to {MAX_ORDER}, not {order}")
    given = {plain_name(str(k)): value for k, value in _table(parameters, "parameters").items()}
    options = Options(
        int(order),
        given,
        mechanics_for(classical),
        coriolis,
        Declarations.read(modes, small, symbols),
    )
    kind = _kind(source) if kind == "auto" else kind
    system, values, extras = read_source(source, kind, options)
    if subspace is not None and kind == "hamiltonian" and (bosons := system.source.get("bosons")):
        # Modes drop out of a subspace, so SymPy's bosons keep their names and are not numbered.
        named = Declarations.read(dict.fromkeys(cast(Any, bosons), "boson")) | options.declarations
        system, values, extras = read_source(source, kind, options._replace(declarations=named))
    if classical and not all(mode.has_classical_limit for mode in system.space):
        raise InputError(NO_CLASSICAL_LIMIT)
    if chosen := read_subspace([extras.get("subspace"), subspace], as_named(system)):
        if classical:
            raise InputError("a subspace is a set of quantum states: leave out --classical")
        system = replace(system, subspace=replace(chosen, whole=system.space))
    declared = [*listed(extras.get("resonances")), *listed(resonances)]
    system = _with_structure(
        replace(system, classical=system.classical or bool(classical)),
        [item for item in declared if not is_automatic(item)],
        extras.get("blocks") if blocks is None else blocks,
    )
    system = _with_operators(
        system,
        values,
        {**extras.get("observables", {}), **_table(observables, "observables")},
        {**extras.get("integrals", {}), **_table(integrals, "integrals")},
        extras.get("uniqueness") if uniqueness is None else uniqueness,
    )
    values.check_all_used()
    system = _noted(assuming(system, quantities(system) | values.positive), values.notes())
    recorded: Any = system.source.get("parameters", {})
    record = {**system.source, "parameters": {**recorded, **values.record()}}
    if values.warnings:
        record["warnings"] = list(dict.fromkeys(values.warnings))
    # Not all of `values.complex`: a classical amplitude may be a complex symbol too.
    complex_names = {*system.complex_parameters, *(values.complex & values.seen)}
    system = replace(system, complex_parameters=tuple(sorted(complex_names)), source=record)
    requests = [str(item) for item in declared if is_automatic(item)]
    return with_mask(system, [*listed(extras.get("keep")), *listed(keep)], requests)


def build_operator(system: System, source: object, *, what: str = "operator") -> Series:
    """Any operator on a system, read with its mode scaling, parameter values and units."""
    recorded: Any = system.source.get("parameters", {})
    return _operator(system, source, what, Parameters(recorded, system))


def _kind(source: object) -> str:
    if isinstance(source, System):
        return "ready"
    if isinstance(source, list | tuple) or getattr(source, "ndim", 0) == 3:
        return "matrices"
    if not isinstance(source, str | os.PathLike):
        return "hamiltonian"
    text = os.fspath(source)
    path = Path(text)
    if isinstance(source, str) and re.fullmatch(r"[\w-]+", text) and not path.is_dir():
        return "system"
    if path.suffix.lower() == ".toml":
        return "system"
    if exists(path) and text.strip():
        return "system" if source in built_in_systems() else "force-field"
    is_path = isinstance(source, os.PathLike) or path.suffix.lower() in (".log", ".out")
    return "force-field" if is_path else "hamiltonian"


def _table(given: Mapping[str, object] | None, what: str) -> Mapping[str, object]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{what} must be a dictionary by name, not {repr(given)[:60]}")
    return given or {}


def _with_structure(system: System, resonances: list[Any], blocks: object) -> System:
    """Add what was declared to join blocks."""
    labels = system.blocks if blocks is None else integers(blocks, "blocks", "[0, 0, 1]")
    if labels and MATRIX_MODE in system.space.names:
        resonances, labels = [*resonances, *block_resonances(system.space, labels)], None
    shifts = declared_resonances(resonances, system)
    system = replace(system, resonances=once([*system.resonances, *shifts]), blocks=labels)
    return _noted(system, system.partition.checked(system.unit))


def _with_operators(
    system: System,
    values: Parameters,
    observables: Mapping[str, object],
    integrals: Mapping[str, object],
    uniqueness: object,
) -> System:
    def read(table: Mapping[str, object], noun: str) -> dict[str, Series]:
        for name in table:
            if not isinstance(name, str) or not name.isidentifier():
                raise InputError(
                    f"{name!r} cannot name an {noun}: use letters, digits and _, a letter first"
                )
        return {k: _operator(system, v, f"{noun} {k}", values) for k, v in table.items()}

    before = set(values.seen)
    extended = replace(
        system,
        observables={**system.observables, **read(observables, "observable")},
        integrals={**system.integrals, **read(integrals, "integral")},
        uniqueness=system.uniqueness
        if uniqueness is None
        else _operator(system, uniqueness, "the uniqueness operator", values, hermitian=True),
    )
    new = values.seen - before - parameter_names(system) - values.values.keys() - {"I", "pi"}
    note = f"Read as parameters, though the Hamiltonian has none such: {', '.join(sorted(new))}."
    return _noted(extended, [note] if new else [])


def _noted(system: System, notes: Iterable[str]) -> System:
    return replace(system, notes=tuple(dict.fromkeys((*system.notes, *notes))))


def _operator(
    system: System, source: object, label: str, values: Parameters, *, hermitian: bool = False
) -> Series:
    if not isinstance(source, Operator | Series):
        read = system.hamiltonian[0].written(
            as_sum=lambda _: expression_operator, as_array=lambda _: matrices.matrix_operator
        )
        return read(
            system, matrices.operator_of_entries(system, source, label), label, values, hermitian
        )
    series = _ready_operator(system, source, label, values)
    for k, operator in enumerate(series) if hermitian else ():
        if operator != operator.dagger():
            raise InputError(f"{label} is not Hermitian at order {k}")
    return system.hamiltonian.like(series)


def _ready_operator(system: System, source: Any, label: str, values: Parameters) -> Series:
    order = system.hamiltonian.order
    if isinstance(source, Series) and source.order < order:
        raise InputError(f"{label} is known to order {source.order}, but order {order} is needed")
    series = (source if isinstance(source, Series) else Series([source])).padded(order)
    for operator in series:
        if operator.space != system.space:
            raise InputError(f"{label} acts on another space than the Hamiltonian")
        if any(value.number_operators for value in operator.coefficients.values()):
            raise InputError(f"{label} has number operators in denominators, as no input may")
        for term in operator.coefficients:
            own = sum(system.space[k].classical_half_hbar(x) for k, x in term.factors)
            excess = term.half_hbar - own * system.hbar_power
            if abs(excess) > system.mechanics.hbar_slack:
                raise InputError(f"{label} is not classical: check its powers of hbar")
    values.adopt(series, label)
    return series.subs(values.values) if series.parameters & values.values.keys() else series
