"""Systems from expressions, and further operators on them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from typing import Any

from kato_form.errors import InputError
from kato_form.input.constants import parse_coefficient
from kato_form.input.conversion import to_tree
from kato_form.input.declarations import Declarations
from kato_form.input.expansion import Expansion
from kato_form.input.harmonic import mode_scales
from kato_form.input.naming import Naming, hamiltonian_naming, operator_naming
from kato_form.input.oscillator_names import CONSTANTS
from kato_form.input.parameters import Parameters, suggestion
from kato_form.input.reader import CONJUGATED_OPERATOR, Orders, Reader
from kato_form.input.reading import BY_DEGREE, small_parameters
from kato_form.input.tree import Node
from kato_form.input.waves import Waves, drives_of
from kato_form.input.wick import multiplier_for, wick_ordered
from kato_form.modes.boson import Boson, Canonical
from kato_form.modes.drive import COUNTER
from kato_form.modes.mechanics import QUANTUM, Mechanics
from kato_form.modes.space import Space
from kato_form.operators import Scalar, Series
from kato_form.operators.operator import Coefficients
from kato_form.scalars.phases import without_squared_sines
from kato_form.systems.system import System

NO_CLASSICAL_LIMIT = (
    "--classical is for oscillators: other modes and matrices have no classical limit"
)


def expression_system(
    name: str,
    tree: Node,
    order: int,
    parameters: Parameters,
    mechanics: Mechanics,
    declarations: Declarations,
) -> System:
    written, tree = tree, parameters.inlined(tree)
    names = tree.names()
    if unused := declarations.small.keys() - names.keys():
        hint = suggestion(min(unused), names, "Its names are")
        raise InputError(f"{min(unused)} is to be small, but {tree.place.label} lacks it.{hint}")
    parameters.declare([tree], whole=True)
    naming = hamiltonian_naming(tree, declarations, parameters.values)
    for parameter, value in parameters.values.items():
        if operators := value.parameters & naming.generators.keys():
            raise InputError(f"the value of {parameter} cannot hold the operator {min(operators)}")
    _refuse_conjugated_operators(tree, naming)
    if mechanics is not QUANTUM and not all(mode.has_classical_limit for mode in naming.space):
        raise InputError(NO_CLASSICAL_LIMIT)
    has_ladders = any(_ladder_modes(naming, tree))
    has_hbar = "hbar" not in parameters.values and ("hbar" in names or not has_ladders)
    tree = _with_waves(tree, naming, parameters)
    naming = replace(naming, space=Space([*naming.space, *drives_of(tree, declarations.time)]))
    ladder = _ladder_modes(naming, tree)
    multiplier = multiplier_for(naming.space, ladder, has_hbar, mechanics)
    by_degree = "alpha" not in names and not declarations.small
    reader = Reader(naming, multiplier, parameters, ladder, [Scalar(1)] * len(ladder), by_degree)
    with _blaming_lookalikes(naming):
        polynomials = reader.checked(tree, order, hermitian=True)
        if uneven := _uneven_spins(naming, polynomials[0]):
            return expression_system(
                name, written, order, parameters, mechanics, declarations | uneven
            )
        _refuse_scaled_ladders(reader, tree, polynomials[0])
        scales = mode_scales(reader, tree, polynomials[0])
    source: dict[str, object] = {
        "scales": [str(scale) for scale in scales],
        "bosons": list(naming.oscillators.bosons),
        "symbols": sorted(parameters.seen - {"I", "pi"}),
        "parameters": parameters.record(),
        "entries": reader.entries(tree),
        "operators": sorted(naming.generators, key=lambda x: naming.generators[x].mode),
    }
    if not isinstance(tree.place.text, str):
        source["expression"] = written.spelled(naming.oscillators.bosons)
        # In text, the symbols that SymPy knew to be parameters need saying so.
        plain = frozenset(parameters.seen & names.keys()) - {*CONSTANTS}
        naming = replace(naming, declarations=naming.declarations | Declarations(symbols=plain))
    if waves := [node.value.written for node in tree.walk() if node.kind == "wave"]:
        source["tones"] = sorted(frozenset().union(*(wave.parameters for wave in waves)))
    if naming.declarations:
        source["declared"] = naming.declarations.record()
    parameters.warnings += [*naming.warnings, *_idle_adjoints(reader)]
    reader.naming = replace(reader.naming, space=_with_particles(reader, polynomials[0]))
    first, *later = hamiltonian = _in_ladder_operators(polynomials, reader, scales, tree)
    drives = naming.space.drives.items()
    clock = first.like((multiplier.term(2, (k, COUNTER)), x.frequency) for k, x in drives)
    hamiltonian = hamiltonian.like([first + clock, *later]) if clock else hamiltonian
    return System(name, hamiltonian, notes=tuple(_notes(reader, tree, scales)), source=source)


def _with_waves(tree: Node, naming: Naming, parameters: Parameters) -> Node:
    small = naming.declarations.small or ["alpha"]
    varying = {*naming.generators, *small, *({"hbar"} - parameters.values.keys())}

    def is_number(node: Node) -> bool:
        return node.kind == "name" and node.value not in varying

    return Waves(naming.declarations.time, parameters, is_number).written_out(tree)


def _with_particles(reader: Reader, unperturbed: Coefficients) -> Space:
    """Under a drive, H0 may lack a q and p. That mode is marked to be printed in them."""
    naming, multiplier = reader.naming, reader.multiplier
    bound = {k for term in unperturbed for k, _ in term.factors}

    def particle(k: int) -> Boson:
        q, p = (naming.spelling(letter, k) for letter in "qp")
        canonical = Canonical(q, p, multiplier.has_hbar, not multiplier.mechanics.has_states)
        return Boson(name=naming.space[k].name, canonical=canonical)

    return Space(
        mode if reader.ladder[k] or k in bound else particle(k)
        for k, mode in enumerate(naming.space)
    )


def _notes(reader: Reader, tree: Node, scales: list[Scalar]) -> Iterator[str]:
    yield from reader.naming.oscillators.notes
    if reader.by_degree:
        yield BY_DEGREE
    if small := reader.naming.declarations.small:
        yield small_parameters(small)
    if not reader.multiplier.has_hbar and not all(mode.size for mode in reader.naming.space):
        yield "The units are those of hbar = 1."
    if any(reader.ladder[x.mode] and x.letter in ("q", "p") for x in reader.naming.used(tree)):
        yield "Beside ladder operators, q is sqrt(hbar/2)*(a + ad)."
    if reader.dropped_quantum_terms:
        yield "Terms that vanish with hbar were dropped for the classical limit."
    yield from _left_single(reader)
    for k, scale in enumerate(scales):
        if scale != 1:
            yield (
                f"Mode {reader.naming.called(k)} is scaled: {reader.naming.spelling('q', k)} = "
                f"sqrt(s*hbar/2)*(a + ad), with s = {scale}."
            )


def _left_single(reader: Reader) -> Iterator[str]:
    if terms := list(reader.left_single):
        listed = "; ".join(terms[:6]) + f"; and {len(terms) - 6} more" * (len(terms) > 6)
        yield f"Hermitian by themselves, and so not doubled by h.c.: {listed}."


def _idle_adjoints(reader: Reader) -> Iterator[str]:
    for text in (text for text, added in reader.adjoints.items() if not added):
        yield (
            f"h.c. adds nothing in {text}, since each term is Hermitian by itself. Leave it out, "
            "and write a factor 2 if the terms are to be doubled"
        )


def _refuse_scaled_ladders(reader: Reader, tree: Node, unperturbed: Coefficients) -> None:
    """N fixes the scale of its mode at 1, where an H0 of another scale looks squeezed."""
    squeezed = {x.factors[0][0] for x in unperturbed if [e for _, e in x.factors] == [(2, 0)]}
    used = reader.naming.used(tree)
    for node in (node for node in tree.walk() if node.kind == "quanta"):
        (mode,) = (
            generator.mode for generator in reader.naming.used(node) if generator.letter == "N"
        )
        if mode in squeezed and {("q", mode), ("p", mode)} <= used:
            q, p = (reader.naming.spelling(letter, mode) for letter in "qp")
            raise node.error(
                f"beside N, H0 must hold {p}^2 and {q}^2 with equal coefficients. For A*{p}^2 + "
                f"B*{q}^2, write N as (A*{p}^2 + B*{q}^2)/(2*hbar*sqrt(A*B)) - 1/2"
            )


def _uneven_spins(naming: Naming, unperturbed: Coefficients) -> Declarations:
    """The spins whose energy is not linear in J_z, declared anew by their levels."""
    alone = (term for term in unperturbed if len(term.factors) == 1 and term.is_diagonal)
    modes = (naming.space[x.factors[0][0]] for x in alone if naming.space.degree(x) > 2)
    return Declarations.read({x.name: f"{x.kind} by levels" for x in modes if x.size})


@contextmanager
def _blaming_lookalikes(naming: Naming) -> Iterator[None]:
    """An operator that was taken for a parameter is the likeliest cause of any fault."""
    try:
        yield
    except InputError as error:
        if not naming.warnings:
            raise
        raise InputError("\n".join([*naming.warnings, f"As it is read now, {error}"])) from None


def expression_operator(
    system: System, given: object, label: str, parameters: Parameters, hermitian: bool
) -> Series:
    """An operator in the user's own q and p. Without alpha, all of it is of order 0."""
    tree = parameters.inlined(to_tree(given, label))
    source: Any = system.source
    taken = parameter_names(system) | parameters.values.keys()
    naming = operator_naming(tree, system, taken)
    _refuse_conjugated_operators(tree, naming)
    parameters.declare([tree])
    tree = _with_waves(tree, naming, parameters)
    named = {
        name: _as_expansion(series, exact=name != "H")
        for name, node in tree.names().items()
        if name not in {*taken, *naming.generators}
        and (series := hamiltonian_part(system, node)) is not None
    }
    ladder = (True,) * system.size if named else _ladder_modes(naming, tree)
    multiplier = multiplier_for(system.space, ladder, bool(system.hbar_power), system.mechanics)
    spelled = source.get("scales", ["1"] * system.size)
    scales = [parse_coefficient(scale, system.complex_parameters) for scale in spelled]
    reader = Reader(naming, multiplier, parameters, ladder, scales, named=named)
    with _blaming_lookalikes(naming):
        polynomials = reader.checked(tree, system.hamiltonian.order, hermitian=hermitian)
    parameters.warnings += (f"In {label}, {x}" for x in (*naming.warnings, *_idle_adjoints(reader)))
    parameters.remarks += _left_single(reader)
    return _in_ladder_operators(polynomials, reader, scales, tree)


def _in_ladder_operators(
    polynomials: list[Coefficients], reader: Reader, scales: list[Scalar], tree: Node
) -> Series:
    coordinates = {k: scale for k, scale in enumerate(scales) if not reader.ladder[k]}
    if reader.naming.space.drives:
        polynomials = [{k: without_squared_sines(v) for k, v in x.items()} for x in polynomials]
    with tree.blamed():
        operators = wick_ordered(polynomials, reader.multiplier, reader.naming.space, coordinates)
    return Series(operators, shows_alpha=not reader.naming.declarations.small)


def parameter_names(system: System) -> set[str]:
    """The names that the Hamiltonian uses as parameters, with or without a value."""
    symbols: Any = system.source.get("symbols")
    return set(system.hamiltonian.parameters if symbols is None else symbols)


def hamiltonian_part(system: System, node: Node) -> Series | None:
    """What the names H, H0, H1, ... stand for in an operator: the Hamiltonian, or one order."""
    match = re.fullmatch(r"H(?:_?([0-9]{1,9}))?", node.value) if node.kind == "name" else None
    if not match:
        return None
    first, *later = system.hamiltonian
    # These names mean H(t) as it was typed, without −i ∂/∂t.
    terms = first.coefficients.items()
    static = (x for x in terms if not any(k in system.space.drives for k, _ in x[0].factors))
    whole = system.hamiltonian.like([first.like(static), *later])
    if not match[1]:
        return whole
    if int(match[1]) > system.hamiltonian.order:
        raise node.error(f"{node.value} lies beyond order {system.hamiltonian.order} of this run")
    return Series([whole[int(match[1])]])


def _as_expansion(series: Series, *, exact: bool) -> Expansion:
    terms: Orders = {k: operator.coefficients for k, operator in enumerate(series) if operator}
    return Expansion(terms, inf if exact else len(series))


def _refuse_conjugated_operators(tree: Node, modes: Naming) -> None:
    for node in tree.walk():
        if node.kind == "conjugate" and modes.used(node):
            raise node.error(CONJUGATED_OPERATOR)


def _ladder_modes(modes: Naming, tree: Node) -> tuple[bool, ...]:
    """Which modes are multiplied out in their own operators, and not in q and p."""
    found = {generator.mode for generator in modes.used(tree) if generator.is_ladder}
    found |= modes.space.drives.keys()
    return tuple(k in found or bool(mode.size) for k, mode in enumerate(modes.space))
