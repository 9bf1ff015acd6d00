"""Systems of oscillators from expressions, and further operators on them."""

from __future__ import annotations

import re
from math import inf
from typing import Any

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.conversion import to_tree
from kato_form.input.expansion import Expansion
from kato_form.input.harmonic import mode_scales
from kato_form.input.names import Naming, hamiltonian_modes, operator_modes
from kato_form.input.parameters import Parameters
from kato_form.input.reader import CONJUGATED_OPERATOR, Orders, Reader
from kato_form.input.reading import BY_DEGREE
from kato_form.input.tree import Node
from kato_form.input.wick import multiplier_for, wick_ordered
from kato_form.modes.mechanics import Mechanics
from kato_form.operators import Scalar, Series
from kato_form.operators.operator import Coefficients
from kato_form.systems.system import System


def expression_system(
    name: str, tree: Node, order: int, parameters: Parameters, mechanics: Mechanics
) -> System:
    names = tree.names()
    parameters.declare([tree], whole=True)
    modes = hamiltonian_modes(tree, parameters.values)
    for parameter, value in parameters.values.items():
        if operators := value.parameters & modes.generators.keys():
            raise InputError(f"the value of {parameter} cannot hold the operator {min(operators)}")
    _refuse_conjugated_operators(tree, modes)
    used = modes.used(tree)
    ladder = _ladder_modes(modes, tree)
    has_hbar = "hbar" not in parameters.values and ("hbar" in names or not any(ladder))
    multiplier = multiplier_for(ladder, has_hbar, mechanics)
    unscaled = [Scalar(1)] * modes.size
    reader = Reader(modes, multiplier, parameters, ladder, unscaled, "alpha" not in names)
    polynomials = reader.checked(tree, order, hermitian=True)
    scales = mode_scales(reader, tree, polynomials[0])
    hamiltonian = _in_ladder_operators(polynomials, reader, scales, tree)

    notes = list(modes.notes)
    if reader.by_degree:
        notes.append(BY_DEGREE)
    if not has_hbar:
        notes.append("The units are those of hbar = 1.")
    if any(ladder[generator.mode] and not generator.is_ladder for generator in used):
        notes.append("Beside ladder operators, q is sqrt(hbar/2)*(a + ad).")
    if reader.dropped_quantum_terms:
        notes.append("Terms that vanish with hbar were dropped for the classical limit.")
    notes += [
        f"Mode {k + 1} is scaled: {modes.spelling('q', k)} = sqrt(s*hbar/2)*(a + ad), "
        f"with s = {scale}."
        for k, scale in enumerate(scales)
        if scale != 1
    ]
    source: dict[str, object] = {
        "scales": [str(scale) for scale in scales],
        "bosons": list(modes.bosons),
        "symbols": sorted(parameters.seen - {"I", "pi"}),
        "entries": reader.entries(tree),
        "operators": [*sorted(modes.generators, key=lambda x: modes.generators[x].mode)],
    }
    if not isinstance(tree.place.text, str):
        source["expression"] = tree.spelled(modes.bosons)
    return System(name, hamiltonian, notes=tuple(notes), source=source)


def expression_operator(
    system: System, given: object, label: str, parameters: Parameters, hermitian: bool
) -> Series:
    """An operator in the user's own q and p. Without alpha, all of it is of order 0."""
    tree = to_tree(given, label)
    source: Any = system.source
    taken = parameter_names(system) | parameters.values.keys()
    modes = operator_modes(tree, system.size, taken, source.get("bosons", ()))
    _refuse_conjugated_operators(tree, modes)
    parameters.declare([tree])
    named = {
        name: _as_expansion(series, exact=name != "H")
        for name, node in tree.names().items()
        if name not in taken and (series := hamiltonian_part(system, node)) is not None
    }
    ladder = (True,) * system.size if named else _ladder_modes(modes, tree)
    multiplier = multiplier_for(ladder, bool(system.hbar_power), system.mechanics)
    spelled = source.get("scales", ["1"] * system.size)
    scales = [parse_coefficient(scale, system.complex_parameters) for scale in spelled]
    reader = Reader(modes, multiplier, parameters, ladder, scales, named=named)
    polynomials = reader.checked(tree, system.hamiltonian.order, hermitian=hermitian)
    return _in_ladder_operators(polynomials, reader, scales, tree)


def _in_ladder_operators(
    polynomials: list[Coefficients], reader: Reader, scales: list[Scalar], tree: Node
) -> Series:
    coordinates = {k: scale for k, scale in enumerate(scales) if not reader.ladder[k]}
    with tree.blamed():
        return Series(wick_ordered(polynomials, reader.multiplier, coordinates))


def parameter_names(system: System) -> set[str]:
    """The names that the Hamiltonian uses as parameters, with or without a value."""
    symbols: Any = system.source.get("symbols")
    return set(system.hamiltonian.parameters if symbols is None else symbols)


def hamiltonian_part(system: System, node: Node) -> Series | None:
    """What the names H, H0, H1, ... stand for in an operator: the Hamiltonian, or one order."""
    match = re.fullmatch(r"H(?:_?([0-9]{1,9}))?", node.value) if node.kind == "name" else None
    if not match:
        return None
    if not match[1]:
        return system.hamiltonian
    if int(match[1]) > system.hamiltonian.order:
        raise node.error(f"{node.value} lies beyond order {system.hamiltonian.order} of this run")
    return Series([system.hamiltonian[int(match[1])]])


def _as_expansion(series: Series, *, exact: bool) -> Expansion:
    terms: Orders = {k: operator.coefficients for k, operator in enumerate(series) if operator}
    return Expansion(terms, inf if exact else len(series))


def _refuse_conjugated_operators(tree: Node, modes: Naming) -> None:
    for node in tree.walk():
        if node.kind == "conjugate" and modes.used(node):
            raise node.error(CONJUGATED_OPERATOR)


def _ladder_modes(modes: Naming, tree: Node) -> tuple[bool, ...]:
    found = {generator.mode for generator in modes.used(tree) if generator.is_ladder}
    return tuple(mode in found for mode in range(modes.size))
