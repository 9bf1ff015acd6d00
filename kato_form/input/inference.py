"""Modes that need no declaration, because their names have one reading."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping

from kato_form.input.declarations import Declared
from kato_form.input.oscillator_names import is_operator_name, natural
from kato_form.input.tree import Node
from kato_form.modes.kinds import mode_of

QUBIT_STEMS = "s|sigma|σ"
_LETTER = "(x|y|z|p|m|plus|minus)"
_BOSON = re.compile(r"b(_?\d+|_\w+)?|a_?\d+|a_[^\W\d]\w*")
_CREATOR = re.compile(r"(\w+?)_?dag(?:ger)?_?(\d*)|([bc])d_?(\d*)")


def spin_parts(name: str, stems: str) -> tuple[str, str, str] | None:
    """The stem, the letter and the number of a name such as sx1, s1x or sigma_z."""
    match = re.fullmatch(rf"({stems})_?(\d*)_?{_LETTER}_?(\d*)", name)
    if not match or (match[2] and match[4]):
        return None
    return match[1].replace("σ", "sigma"), match[3][0], match[2] or match[4]


def lowering_advice(name: str) -> str:
    stem = name.rstrip("0123456789")
    stem, number = stem.rstrip("_").replace("σ", "sigma"), name[len(stem) :]
    latex = "\\" * (len(stem) > 1) + stem + f"_{{{number}}}" * bool(number)
    return (
        f"For the ladder operators {name} and {name}†, write {stem}_m{number} and "
        f"{stem}_p{number}, or in LaTeX {latex}^- and {latex}^+"
    )


def inferred_modes(
    tree: Node, free: Mapping[str, Node], declared: Mapping[str, Declared]
) -> dict[str, Declared]:
    """Bosons, and then qubits, among the `free` names, which nothing else has claimed."""
    # Names that are treated as operators, by a dagger or by N(...).
    marked = {
        child.value: child
        for node in tree.walk()
        if node.kind in ("dagger", "quanta")
        for child in node.children
        if child.kind == "name"
        and child.value in free
        and child.value not in declared
        and child.domain in ("", "hatted", "operator")
    }
    qubits = dict(_qubits(tree, free, marked, declared))
    ladders = {
        name: node
        for name, node in marked.items()
        if not (is_operator_name(name) or name in qubits or spin_parts(name, QUBIT_STEMS))
    }
    for name, node in free.items():
        if (match := _CREATOR.fullmatch(name)) and not is_operator_name(name):
            stem, number = (match[1], match[2]) if match[1] else (match[3], match[4])
            partners = [x for x in (stem + number, f"{stem}_{number}") if x in free]
            if partners or match[1]:
                ladders.pop(name, None)
                ladders[partners[0] if partners else stem + number] = node
    if unsure := sorted((name for name in ladders if not _BOSON.fullmatch(name)), key=natural):
        names = ",".join(unsure)
        if sigma := next((x for x in unsure if re.fullmatch(r"(sigma|σ)_?\d*", x)), None):
            raise ladders[sigma].error(lowering_advice(sigma))
        raise ladders[unsure[0]].error(
            f"is {unsure[0]} a boson or a fermion? Add --mode {names}=boson or --mode "
            f"{names}=fermion. For a complex parameter, write conj({unsure[0]})"
        )
    return _declared(ladders, "boson") | _declared(qubits, "qubit")


def _qubits(
    tree: Node, free: Mapping[str, Node], marked: Collection[str], declared: Mapping[str, Declared]
) -> Iterator[tuple[str, Node]]:
    families: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
    for name in free:
        if parts := spin_parts(name, QUBIT_STEMS):
            families[parts[0]][name] = parts[1:]
        elif name in marked and (match := re.fullmatch(rf"({QUBIT_STEMS})_?(\d*)", name)):
            counted = (x for x in tree.walk() if x.kind == "quanta" and name in x.names())
            if next(counted, None):
                families[match[1].replace("σ", "sigma")][name] = "N", match[2]
    conjugated = {x for node in tree.walk() if node.kind == "plus_adjoint" for x in node.names()}
    for stem, members in families.items():
        siblings = [x.mode.name for x in declared.values() if x.mode.stem_and_suffix[0] == stem]
        if siblings and (stray := next((x for x in members if members[x][1]), None)):
            raise free[stray].error(
                f"{stray} belongs to no declared mode: there are {siblings[0]} to {siblings[-1]}. "
                "Declare it too, or close a ring with an index such as j%8 + 1"
            )
        flips = {name for name, (letter, _) in members.items() if letter in "pm"}
        letters = {letter for letter, _ in members.values()}
        if stem == "sigma" or len(letters) > 1 or "N" in letters or flips & {*marked, *conjugated}:
            yield from ((stem + number, free[name]) for name, (_, number) in members.items())


def _declared(names: Iterable[str], kind: str) -> dict[str, Declared]:
    return {name: Declared(mode_of(kind, name)) for name in sorted(names, key=natural)}
