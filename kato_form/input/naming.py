"""Which names in an expression are operators, and of which mode."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from kato_form.errors import InputError
from kato_form.input.declarations import Declarations, Declared, place_of
from kato_form.input.inference import inferred_modes, lowering_advice
from kato_form.input.latex_tokens import SCALAR_PRODUCT
from kato_form.input.limits import MAX_MODES
from kato_form.input.lookalikes import lookalike_warnings
from kato_form.input.oscillator_names import (
    CONSTANTS,
    Generator,
    Oscillators,
    check_not_run_together,
    natural,
    oscillators_of_hamiltonian,
    oscillators_of_operator,
)
from kato_form.input.tree import Node
from kato_form.modes.boson import Boson
from kato_form.modes.kinds import mode_of
from kato_form.modes.mode import Mode
from kato_form.modes.space import Space
from kato_form.systems.system import System

# The mode whose levels are the rows of a matrix that holds operators.
MATRIX_MODE = "level"


@dataclass(frozen=True)
class Naming:
    """The operators of one expression. The numbered `oscillators` are the first modes of `space`,
    and those of the `declarations`, which include the inferred ones, follow."""

    space: Space
    oscillators: Oscillators
    declarations: Declarations
    generators: Mapping[str, Generator]
    warnings: tuple[str, ...] = ()

    def generator(self, node: Node) -> Generator | None:
        if node.kind == "name":
            return self.generators.get(node.value)
        if node.kind == "boson" and node.value in self.oscillators.bosons:
            return Generator("a", self.oscillators.bosons.index(node.value))
        if node.kind == "boson":
            return Generator("a", self._place(node, node.value))
        if node.kind == "quanta":
            return Generator("N", self._place(node, node.children[0].value))
        return (
            Generator("entry", self._place(node, node.value[0])) if node.kind == "entry" else None
        )

    def used(self, tree: Node) -> set[Generator]:
        return {found for node in tree.walk() if (found := self.generator(node))}

    def called(self, mode: int) -> str:
        return self.space[mode].name or str(mode + 1)

    def spelling(self, letter: str, mode: int) -> str:
        """An oscillator's q or p as the user writes it."""
        if mode < self.oscillators.size:
            return self.oscillators.spelling(letter, mode)
        declared = self.declarations.modes[self.space[mode].name]
        return declared.momentum if letter == "p" else declared.mode.name

    def _place(self, node: Node, name: str) -> int:
        leveled = [k for k, mode in enumerate(self.space) if mode.rule == "entries"]
        place = place_of(self.space, name) if name else leveled[0] if len(leveled) == 1 else None
        if place is None and node.kind == "entry":
            count = max(*node.value[1:], 1) + 1
            raise node.error(
                f"write it as atom[{node.value[1]},{node.value[2]}], with the name of its mode"
                if leveled and not name
                else f'declare its mode, as in --mode "{name or "atom"}={count} levels". '
                "A parameter with two indices is written as J1_2"
            )
        if place is None:
            raise node.error(f"{name} is no mode: the modes are {', '.join(self.space.names)}")
        return place


def hamiltonian_naming(tree: Node, declarations: Declarations, valued: Collection[str]) -> Naming:
    """Find the modes of a Hamiltonian. The `valued` names have values, so they are parameters."""
    names = tree.names()
    fixed = {*valued, *declarations.small, *declarations.symbols, *_plain_symbols(tree)}
    if time := declarations.time:
        if time not in names:
            raise InputError(
                f"{time} is declared as the time, but {tree.place.label} lacks it. "
                f"In a product it needs a sign or a space, as in cos(w*{time})"
            )
        if time in valued:
            raise names[time].error(f"{time} is the time, and cannot be given a value")
        fixed.add(time)
    modes = {**declarations.modes, **_sympy_modes(tree, declarations.modes)}
    owned = _owned(names, modes.values(), declarations.symbols | _plain_symbols(tree))
    if clash := owned.keys() & fixed:
        raise names[min(clash)].error(f"{min(clash)} is an operator, and cannot be a parameter")
    free = {k: node for k, node in names.items() if k not in {*owned, *fixed, *CONSTANTS}}
    modes |= inferred_modes(tree, free, modes)
    if modes:
        bosons = sorted({x.value for x in tree.walk() if x.kind == "boson"}, key=natural)
        modes = {x: Declared(mode_of("boson", x)) for x in bosons if x not in modes} | modes
    owned = _owned(names, modes.values(), fixed)
    others = {*owned, *modes}
    oscillators = oscillators_of_hamiltonian(tree, fixed, others, valued)
    naming = _joined(oscillators, replace(declarations, modes=modes), owned)
    naming = _checked(naming, tree, fixed)
    if not naming.space:
        raise InputError(
            "\n".join(naming.warnings)
            or f"{tree.place.label} holds no operator: write it in q, p; in a, ad; in q1, p1, q2, "
            "p2, ...; or declare its modes with --mode"
        )
    present = {generator.mode for generator in naming.used(tree)}
    for k, mode in enumerate(naming.space):
        if k not in present:
            absent = (
                f"{mode.name} is declared as a {mode.kind}, but {tree.place.label} holds none of "
                f"its operators, such as {_examples(mode)}"
            )
            raise InputError("\n".join([absent, *naming.warnings]))
    return naming


def operator_naming(tree: Node, system: System, parameters: Collection[str]) -> Naming:
    """Read an operator on a known system."""
    source: Any = system.source
    declarations = Declarations.recorded(source)
    fixed = {*parameters, *declarations.symbols, *_plain_symbols(tree), declarations.time}
    owned = _owned(tree.names(), declarations.modes.values(), ())
    if clash := (owned.keys() & parameters) - declarations.symbols - _plain_symbols(tree):
        raise tree.names()[min(clash)].error(
            f"{min(clash)} could mean an operator or the parameter {min(clash)}: "
            "rename the parameter"
        )
    owned = {name: generator for name, generator in owned.items() if name not in fixed}
    size = len(system.space) - len(declarations.modes) - len(system.space.drives)
    others = {*owned, *declarations.modes}
    oscillators = oscillators_of_operator(tree, size, fixed, others, source.get("bosons", ()))
    return _checked(
        replace(_joined(oscillators, declarations, owned), space=system.space), tree, fixed
    )


def _joined(
    oscillators: Oscillators, declarations: Declarations, owned: Mapping[str, Generator]
) -> Naming:
    size, others = oscillators.size, [x.mode for x in declarations.modes.values()]
    names = Space([Boson()] * size).names if others or declarations.time else [""] * size
    if clash := {*names} & declarations.modes.keys():
        raise InputError(
            f"{min(clash)} is declared, and is also the mode of {', '.join(oscillators.generators)}"
            ": write one mode in one way"
        )
    in_ladders = {k for k in range(size) if oscillators.is_ladder_alone(k)}
    first = [Boson(name=x, is_oscillator=k not in in_ladders) for k, x in enumerate(names)]
    space = Space([*first, *others])
    if space.slots > MAX_MODES:
        raise InputError(f"too many modes: the limit is {MAX_MODES}, counting each excited level")
    moved = {name: Generator(letter, size + k) for name, (letter, k) in owned.items()}
    return Naming(space, oscillators, declarations, {**oscillators.generators, **moved})


def _checked(naming: Naming, tree: Node, fixed: Collection[str]) -> Naming:
    counted = {node.children[0] for node in tree.walk() if node.kind == "quanta"}
    names = {x.value: x for x in tree.walk() if x.kind == "name" and x not in counted}
    free = {k: x for k, x in names.items() if k not in {*naming.generators, *fixed, *CONSTANTS}}
    check_not_run_together(free, {*naming.generators, *naming.oscillators.everyday})
    modes = {_bare(name): x.mode for name, x in naming.declarations.modes.items()}
    for name in free:
        if mode := modes.get(_bare(name)):
            raise free[name].error(
                f"{name} is a mode, and not one of its operators, such as {_examples(mode)}. "
                f"{_spin_advice(mode, name, tree)}For a parameter of that name, add "
                f"--parameter {name}"
            )
    for node in tree.walk() if "I" in modes else ():
        if node.kind == "power" and node.children[0].value == "I":
            raise node.error(
                "I alone is the imaginary unit: for the spin, write Ix^2 + Iy^2 + Iz^2"
            )
    return replace(naming, warnings=tuple(lookalike_warnings(tree, free, naming.space)))


def _bare(name: str) -> str:
    return name.replace("_", "").replace("σ", "sigma")


def _examples(mode: Mode) -> str:
    entry = f"{mode.name}[1,2]" if (mode.size or 0) > 2 else f"{mode.name}[0,1]"
    example = next(iter(mode.spellings()), entry if mode.size else mode.name)
    return f"{example} or N({mode.name})"


def _spin_advice(mode: Mode, name: str, tree: Node) -> str:
    if not mode.kind.startswith(("spin", "qubit")):
        return ""
    if any(x.kind == "dagger" and x.children[0].value == name for x in tree.walk()):
        return f"{lowering_advice(name)}. "
    stem = mode.stem_and_suffix[0]
    plain = " + ".join(f"{stem}{axis}1*{stem}{axis}2" for axis in "xyz")
    return f"Write out a scalar product, as {plain}, or in LaTeX {SCALAR_PRODUCT}. "


def _owned(
    names: Mapping[str, Node], modes: Iterable[Declared], fixed: Collection[str]
) -> dict[str, Generator]:
    """The names that spell an operator of these modes, which count from 0."""
    meanings: dict[str, list[Generator]] = defaultdict(list)
    for k, (mode, momentum) in enumerate(modes):
        spellings = mode.spellings() | ({mode.name: "q", momentum: "p"} if momentum else {})
        for name in spellings.keys() & names.keys() - {*fixed}:
            meanings[name].append(Generator(spellings[name], k))
    for name, found in meanings.items():
        if len(found) > 1:
            raise names[name].error(f"{name} could be an operator of two modes: rename one of them")
    return {name: found for name, (found,) in meanings.items()}


def _sympy_modes(tree: Node, declared: Mapping[str, Declared]) -> dict[str, Declared]:
    """The modes of SymPy's fermions and Pauli operators, in the order of their names."""
    found: dict[str, Declared] = {}
    for node in (node for node in tree.walk() if node.mode):
        name, kind = node.mode
        known = declared.get(name) or found.setdefault(name, Declared(mode_of(kind, name)))
        if known.mode.kind != kind:
            raise node.error(f"{name} is a {kind} here, but a {known.mode.kind} elsewhere")
    return {name: found[name] for name in sorted(found, key=natural)}


def _plain_symbols(tree: Node) -> frozenset[str]:
    """Beside SymPy's own operators, a symbol that commutes is a parameter, whatever its name."""
    nodes = list(tree.walk())
    if not any(node.mode or node.kind == "boson" for node in nodes):
        return frozenset()
    return frozenset(x.value for x in nodes if x.domain in ("unstated", "real", "complex"))
