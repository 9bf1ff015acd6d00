"""Warnings for parameters whose names look like those of operators."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from kato_form.input.inference import spin_parts
from kato_form.input.oscillator_names import natural
from kato_form.input.tree import Node
from kato_form.modes.mode import Mode

# Coordinates that usually go with these momenta.
_COORDINATES = {"n": ("phi", "φ", "varphi", "theta", "θ"), "P": ("X", "Q"), "Q": ("Phi", "Φ")}
_COORDINATES["N"] = _COORDINATES["n"]


def lookalike_warnings(tree: Node, names: Collection[str], modes: Sequence[Mode]) -> list[str]:
    """One for each set of these parameters, with the option that makes operators of them."""
    warned: set[str] = set()
    messages = []
    for suspects, option in _suspects(tree, sorted(names, key=natural), modes):
        if suspects and not warned & {*suspects}:
            warned |= {*suspects}
            are, operators = "is read as a parameter", "an operator"
            if len(suspects) > 1:
                are, operators = "are read as parameters", "operators"
            messages.append(
                f"{', '.join(suspects)} {are}. For {operators}, add {option}; otherwise add "
                f"--parameter {','.join(suspects)}"
            )
    return messages


def _suspects(
    tree: Node, names: Sequence[str], modes: Sequence[Mode]
) -> Iterator[tuple[list[str], str]]:
    pairs = [
        (x + match[2], name)
        for name in names
        if (match := re.fullmatch(r"([nNPQ])(_\w+|\d*)", name))
        for x in _COORDINATES[match[1]]
        if x + match[2] in names
    ]
    listed = ",".join(map(":".join, pairs))
    yield [name for pair in pairs for name in pair], f"--mode {listed}=oscillator"

    ladders = [x for x in names if re.fullmatch(r"[a-df](_?\d+)|[df]", x) and f"{x}d" in names]
    kind = "=boson, or =fermion" if any(x[0] not in "ab" for x in ladders) else "=boson"
    yield [x + mark for x in ladders for mark in ("", "d")], f"--mode {','.join(ladders)}{kind}"

    for stem, kind in (("s", "qubit"), ("tau|τ", "qubit"), ("S", "spin 1/2"), ("J", "spin 1/2")):
        found = {name: parts for name in names if (parts := spin_parts(name, stem))}
        letters = {letter for _, letter, _ in found.values()}
        # Beside spins, Jx, Jy and Jz are more often their couplings.
        is_alone = "z" in letters and not any(mode.size for mode in modes)
        if stem != "J" or {"p", "m"} <= letters or is_alone:
            spins = ",".join(dict.fromkeys(x + number for x, _, number in found.values()))
            yield list(found), f'--mode "{spins}={kind}"'

    paulis = [x for x in names if re.fullmatch(r"[XYZ](_?\d+)?", x)]
    if {x[0] for x in paulis} > {"Z"}:
        yield paulis, " ".join(f"--set {x}=s{x.lower().replace('_', '')}" for x in paulis)

    for mode in (mode for mode in modes if mode.stem_and_suffix[1]):
        siblings = [x for x in names if re.fullmatch(rf"{mode.stem_and_suffix[0]}_?\d+", x)]
        if mode.kind in ("boson", "fermion"):
            yield siblings, f"--mode {','.join(siblings)}={mode.kind}"

    owner = next((mode.name or "a" for mode in modes), "a")
    hatted = {node.value for node in tree.walk() if node.domain == "hatted"}
    counted = set(_counted(tree))
    for name in names:
        match = re.fullmatch(r"[nN]_?(\w*)", name)
        if match and name in counted | hatted:
            own = [m.name for m in modes if m.name == match[1]] or [
                owner.rstrip("0123456789") + match[1]
            ]
            yield [name], f'--set "{name}=N({own[0] if match[1] else owner})"'
        elif name in hatted:
            yield [name], f"--mode {name}=boson, or another kind of mode"


def _counted(tree: Node) -> Iterator[str]:
    """Each n that stands as in n*(n - 1)."""
    for product in (node for node in tree.walk() if node.kind == "product"):
        bare = {factor.value for factor in product.children if factor.kind == "name"}
        for total in (factor for factor in product.children if factor.kind == "sum"):
            if len(names := total.names()) == 1:
                yield from bare & names.keys()
