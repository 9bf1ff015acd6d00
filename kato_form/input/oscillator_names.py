"""Oscillators that are only numbered: q and p, q1 and p1, x and px, a and ad."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from kato_form.errors import InputError
from kato_form.input.limits import MAX_MODES
from kato_form.input.tree import Node

CONSTANTS = ("alpha", "hbar", "I", "pi")
_INDEXED = re.compile(r"(q|p|x|a|ad|a_?dag(?:ger)?)(?:_?([0-9]{1,9}))?")
_CARTESIAN = re.compile(r"(p_?)?([xyz])")
_SCHEMES = "q, p for one mode; q1, p1, q2, p2, ...; or x, px, y, py, z, pz"


class Generator(NamedTuple):
    """An operator of a mode counted from 0: q, p, an entry, or a letter of `Mode.operator`."""

    letter: str
    mode: int

    @property
    def is_ladder(self) -> bool:
        return self.letter in ("a", "ad", "N")


class _Meaning(NamedTuple):
    generator: Generator
    scheme: str


@dataclass(frozen=True)
class Oscillators:
    """Those of one expression. `bosons` lists the names of SymPy's `BosonOp`s by mode."""

    size: int
    generators: Mapping[str, Generator]
    bosons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # Names that could have been operators here, though the expression does not use them.
    everyday: tuple[str, ...] = ()

    def is_ladder_alone(self, mode: int) -> bool:
        return all(x.is_ladder for x in self.generators.values() if x.mode == mode)

    def spelling(self, letter: str, mode: int) -> str:
        """A generator as the user writes it."""
        for name, generator in self.generators.items():
            if generator == (letter, mode):
                return name
        if any(_CARTESIAN.fullmatch(name) for name in self.generators) and letter in "qp":
            return "p" * (letter == "p") + "xyz"[mode : mode + 1]
        return letter + str(mode + 1) * (self.size > 1)


def oscillators_of_hamiltonian(
    tree: Node, fixed: Collection[str], others: Collection[str], valued: Collection[str]
) -> Oscillators:
    """The `fixed` names are parameters, some of them `valued`. The `others` are other modes'."""
    names = {name: node for name, node in tree.names().items() if name not in others}
    readings = {name: found for name in names if (found := _reading(name))}
    plain = _unpaired(tree, readings) + (_lone_coordinates(readings) if others else [])
    readings = {name: found for name, found in readings.items() if name not in plain}
    free = [name for name in dict.fromkeys(plain) if name not in fixed]
    notes = [f"Read as parameters, not as operators: {', '.join(free)}."] if free else []
    taken_out = {name: readings.pop(name) for name in list(readings) if name in fixed}
    if readings.keys() & {"x", "p", "q", "px", "p_x"} == {"x", "p"}:
        readings["x"] = _Meaning(Generator("q", 0), "single")
    _check_one_scheme(readings, names)
    bosons = () if others else _boson_names(tree, bool(readings))
    modes = {found.generator.mode for found in readings.values()} | set(range(len(bosons)))
    _check_numbering(readings, names, modes)
    generators = {name: found.generator for name, found in readings.items()}
    schemes = {found.scheme for found in readings.values()}
    for name, found in taken_out.items():
        taken = found.generator in generators.values()
        if (
            found.scheme in schemes
            and found.generator.mode in modes
            and not taken
            and name in valued
        ):
            raise names[name].error(f"{name} is an operator, and cannot be given a value")
    if any(not _boson_mode(name) for name in bosons):
        notes.append(f"The modes are numbered in this order: {', '.join(bosons)}.")
    return Oscillators(max(len(modes), len(bosons)), generators, bosons, tuple(notes))


def oscillators_of_operator(
    tree: Node,
    size: int,
    parameters: Collection[str],
    others: Collection[str],
    bosons: Iterable[str],
) -> Oscillators:
    """Read an operator on a known system, in any scheme that fits its number of modes."""
    names, generators = tree.names(), {}
    for name, node in names.items():
        if name in parameters or name in others or not size or not (found := _reading(name)):
            continue
        if found.scheme == "single" and size > 1:
            raise node.error(f"the system has {size} modes: say which, as in {name}1")
        if not 0 <= found.generator.mode < size:
            raise node.error(f"{name} belongs to no mode: the system has modes 1 to {size}")
        generators[name] = found.generator
    _check_one_meaning(tree, size, parameters, generators, bool(others))
    known = tuple(bosons) or tuple(f"a{k + 1}" for k in range(size))
    for node in tree.walk():
        if node.kind == "boson" and node.value not in (*known, *others):
            number = _boson_mode(node.value)
            if not 1 <= number <= size or (node.value == "a" and size > 1):
                raise node.error(f"{node.value} is no mode of the system: use {', '.join(known)}")
            known = (*known[: number - 1], node.value, *known[number:])
    everyday = [f"{letter}{k}" for letter in "qp" for k in ["", *range(1, size + 1)]]
    return Oscillators(size, generators, known, everyday=(*everyday, "a", "ad") if size else ())


def _check_one_meaning(
    tree: Node,
    size: int,
    parameters: Collection[str],
    operators: Collection[str],
    beside_others: bool,
) -> None:
    """Refuse a parameter's name where it would make sense as an operator too."""
    names = tree.names()
    readings = {name: found for name in names if (found := _reading(name))}
    schemes = {readings[name].scheme for name in operators}
    # SymPy's symbols say for themselves whether they are operators.
    typed = not any(node.kind == "boson" for node in tree.walk())
    for name, found in ((x, readings[x]) for x in readings if x in parameters and typed):
        if not 0 <= found.generator.mode < size or (found.scheme == "single" and size > 1):
            fits = False
        elif found.generator.is_ladder:
            fits = not (operators or beside_others) or _creates(tree, readings)
        else:
            fits = (
                schemes == {found.scheme}
                or not (operators or beside_others)
                or (name, *operators) == ("x", "p")
            )
        if fits:
            raise names[name].error(
                f"{name} could mean an operator or the parameter {name}: rename the parameter"
            )


def is_operator_name(name: str) -> bool:
    return _reading(name) is not None


def is_ladder_name(name: str) -> bool:
    return (found := _reading(name)) is not None and found.generator.is_ladder


def _reading(name: str) -> _Meaning | None:
    if match := _CARTESIAN.fullmatch(name):
        return _Meaning(Generator("p" if match[1] else "q", "xyz".index(match[2])), "cartesian")
    if match := _INDEXED.fullmatch(name):
        letter = {"x": "q", "q": "q", "p": "p", "a": "a"}.get(match[1], "ad")
        return _Meaning(
            Generator(letter, int(match[2] or 1) - 1), "indexed" if match[2] else "single"
        )
    return None


def _unpaired(tree: Node, readings: Mapping[str, _Meaning]) -> list[str]:
    """Names that lack the partner that an operator would need: the a of exp(-a*q), or an x0."""
    zeroth = {found.generator.letter for found in readings.values() if found.generator.mode < 0}
    creates = _creates(tree, readings)
    counts_from_zero = {"q", "p"} <= zeroth or (creates and "a" in zeroth)
    return [
        name
        for name, (generator, _) in readings.items()
        if (generator.is_ladder and not creates) or (generator.mode < 0 and not counts_from_zero)
    ]


def _lone_coordinates(readings: Mapping[str, _Meaning]) -> list[str]:
    """Beside other modes, an x, z or p that has no partner is a coupling or a field."""
    letters: dict[tuple[int, str], set[str]] = {}
    for (letter, mode), scheme in readings.values():
        letters.setdefault((mode, scheme), set()).add(letter)
    return [
        name
        for name, (generator, scheme) in readings.items()
        if not generator.is_ladder
        and len(letters[generator.mode, scheme]) == 1
        and not (name in ("x", "p") and readings.keys() & {"x", "p", "q", "px"} == {"x", "p"})
    ]


def has_oscillators(free: Node, whole: Node, fixed: Collection[str]) -> bool:
    """Whether a matrix creates quanta anywhere, or has a coordinate and its momentum in H0."""
    own, all_ = (
        {x: r for x in t.names() if x not in fixed and (r := _reading(x))} for t in (free, whole)
    )
    coordinates = {name: found for name, found in own.items() if not found.generator.is_ladder}
    creates = _creates(whole, all_) and any(
        found.generator.letter == "a" for found in all_.values()
    )
    # Two energies p and q are plain parameters, so the momentum must be squared.
    squared = (x for node in free.walk() if node.kind == "power" for x in node.names())
    return creates or bool((coordinates.keys() - _lone_coordinates(coordinates)) & {*squared})


def _creates(tree: Node, readings: Mapping[str, _Meaning]) -> bool:
    letters = {name: found.generator.letter for name, found in readings.items()}
    daggered = (
        name for node in tree.walk() if node.kind in ("dagger", "quanta") for name in node.names()
    )
    return "ad" in letters.values() or any(letters.get(name) == "a" for name in daggered)


def _check_one_scheme(readings: Mapping[str, _Meaning], names: Mapping[str, Node]) -> None:
    spelled: dict[Generator, str] = {}
    first = next(iter(readings), "")
    for name, (generator, scheme) in readings.items():
        rival = spelled.setdefault(generator, name)
        if scheme != readings[first].scheme:
            rival = first
        if rival != name:
            raise names[name].error(
                f"{name} and {rival} name operators in two different ways. Keep to one: "
                f"{_SCHEMES}. If one of them is a parameter, rename it"
            )


def _check_numbering(
    readings: Mapping[str, _Meaning], names: Mapping[str, Node], modes: set[int]
) -> None:
    for name, (generator, scheme) in readings.items():
        if generator.mode < 0:
            raise names[name].error(
                f"modes are numbered from 1. If {name} is a parameter, rename it"
            )
        if generator.mode >= MAX_MODES:
            raise names[name].error(f"too many modes: the limit is {MAX_MODES}")
        if missing := [k for k in range(generator.mode) if k not in modes]:
            gap = "xyz"[missing[0]] if scheme == "cartesian" else f"mode {missing[0] + 1}"
            raise names[name].error(f"there is {name} but no {gap}: name the modes without gaps")


def natural(name: str) -> list[tuple[int, str]]:
    """The key that sorts c2 before c10."""
    pieces = re.findall(r"[0-9]+|[^0-9_]+", name)
    return [(len(piece) if piece.isdigit() else 0, piece) for piece in pieces]


def _boson_mode(name: str) -> int:
    """The number in a, a1 or a_2, or 0 for any other name."""
    found = _reading(name)
    return found.generator.mode + 1 if found and found.generator.letter == "a" else 0


def _boson_names(tree: Node, beside_symbols: bool) -> tuple[str, ...]:
    nodes = {node.value: node for node in tree.walk() if node.kind == "boson"}
    if nodes and beside_symbols:
        raise next(iter(nodes.values())).error(
            "BosonOp is mixed with operators written as symbols: use one or the other"
        )
    if len(nodes) > MAX_MODES:
        raise InputError(f"too many modes: the limit is {MAX_MODES}")

    ordered = tuple(sorted(nodes, key=natural))
    numbers = [_boson_mode(name) for name in ordered]
    if all(numbers) and numbers != list(range(1, len(ordered) + 1)):
        raise InputError(f"the modes {', '.join(ordered)} must be numbered 1, 2, ... without gaps")
    return ordered


def check_not_run_together(parameters: Mapping[str, Node], operators: Collection[str]) -> None:
    """Refuse parameters that were surely meant as products, such as q1q2."""
    run_together = re.compile(f"(?:alpha|hbar)?(?:{'|'.join(map(re.escape, operators))})+")
    for name, node in parameters.items():
        if operators and len(name) < 30 and run_together.fullmatch(name):
            raise node.error(
                f"write * between the factors of {name}. If it is one parameter, add "
                f"--parameter {name}"
            )
