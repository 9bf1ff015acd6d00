"""Warnings for parameters whose names look like those of operators."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence

from kato_form.input.inference import spin_parts
from kato_form.input.oscillator_names import natural
from kato_form.input.tree import Node
from kato_form.modes.space import Space

# Coordinates that usually go with these momenta.
_COORDINATES = {"n": ("phi", "φ", "varphi", "theta", "θ"), "P": ("X", "Q"), "Q": ("Phi", "Φ")}
_COORDINATES["N"] = _COORDINATES["n"]
# With x, y and z, these name the frequencies and force constants of a trap.
_NEVER_SPINS = ("w", "omega", "ω", "nu", "k", "a", "alpha")
_TIMES = ("t", "time", "tau", "τ")
_TRANSITIONS = {"eg": "sigma_p", "ge": "sigma_m", "ee": "sigma_p*sigma_m", "gg": "sigma_m*sigma_p"}


def lookalike_warnings(tree: Node, names: Collection[str], modes: Space) -> list[str]:
    """One for each set of these parameters, with the option that makes operators of them."""
    warned: set[str] = set()
    messages = []
    for suspects, option in _suspects(tree, sorted(names, key=natural), modes):
        if suspects and not warned & {*suspects}:
            warned |= {*suspects}
            are, operators = "is read as a parameter", "an operator"
            if len(suspects) > 1:
                are, operators = "are read as parameters", "operators"
            operators = "the time" if option.endswith("=time") else operators
            advice = f"add {option}" if option.startswith("--") else option
            messages.append(
                f"{', '.join(suspects)} {are}. For {operators}, {advice}; otherwise add "
                f"--parameter {','.join(suspects)}"
            )
    return messages


def _suspects(tree: Node, names: Sequence[str], modes: Space) -> Iterator[tuple[list[str], str]]:
    yield from ((([name], f"--mode {name}=time")) for name in times_in([tree], names))

    for name in sorted(_in_calls([tree]) & {*names}):
        match = re.fullmatch(r"(\w+?)_?t", name)
        if match and (match[1] in names or re.fullmatch(r"(w|ω|[oO]mega|Ω|nu)_?[0-9d]?", match[1])):
            yield [name], f"write {match[1]}*t, with --mode t=time"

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

    yield from _other_spins(names, modes)
    yield from _labelled_sigmas(names)

    paulis = [x for x in names if re.fullmatch(r"[XYZ](_?\d+)?", x)]
    if {x[0] for x in paulis} > {"Z"}:
        yield paulis, " ".join(f"--set {x}=s{x.lower().replace('_', '')}" for x in paulis)

    for mode in (mode for mode in modes if mode.stem_and_suffix[1]):
        siblings = [x for x in names if re.fullmatch(rf"{mode.stem_and_suffix[0]}_?\d+", x)]
        if mode.kind in ("boson", "fermion"):
            yield siblings, f"--mode {','.join(siblings)}={mode.kind}"

    hatted = {node.value for node in tree.walk() if node.domain == "hatted"}
    likely = hatted | set(_counted(tree))
    owners = {x: owner for x in names if (owner := _counted_mode(x, modes, x in likely))}
    yield list(owners), " ".join(f'--set "{x}=N({owner})"' for x, owner in owners.items())

    conjugated = {x for node in tree.walk() if node.kind == "plus_adjoint" for x in node.names()}
    for name in (name for name in names if name in hatted):
        if name in conjugated and name[0] in "abcdf":
            yield [name], f"--mode {name}=boson, or =fermion"
        yield (
            [name],
            "write it in the operators of a mode, such as (a + a†)/√2 for a coordinate, or declare "
            "it with its momentum, as in --mode X:P=oscillator",
        )


def times_in(trees: Iterable[Node], names: Collection[str]) -> list[str]:
    """Those of the names that look like the time, and stand in a function as it would."""
    inside = _in_calls(trees)
    return [name for name in _TIMES if name in inside and name in names][:1]


def _in_calls(trees: Iterable[Node]) -> set[str]:
    calls = (node for tree in trees for node in tree.walk() if node.kind == "call")
    return {name for call in calls for name in call.names()}


def _counted_mode(name: str, modes: Space, is_likely: bool) -> str | None:
    """The mode whose quanta a name such as n1, n_a or n_up1 would count."""
    if not (match := re.fullmatch(r"[nN](\w*)", name)):
        return None
    label = match[1].replace("_", "")
    bare = {x: x.replace("_", "") for x in modes.names}
    found = [x for x in bare if bare[x] == label]
    for x, mode in sorted(
        zip(bare, modes, strict=True), key=lambda pair: pair[1].kind != "fermion"
    ):
        if label and label in (bare[x][1:], mode.stem_and_suffix[1]):
            found.append(x)
    if is_likely and label in ("", "1"):
        found += modes.names
    return next(iter(found), None)


def _other_spins(names: Sequence[str], modes: Space) -> Iterator[tuple[list[str], str]]:
    """Any stem that has a z and another component."""
    parts = {name: found for name in names if (found := spin_parts(name, r"[^\W\d_]+?"))}
    for stem in dict.fromkeys(x for x, _, _ in parts.values() if x not in _NEVER_SPINS):
        own = {name: found for name, found in parts.items() if found[0] == stem}
        letters = {letter for _, letter, _ in own.values()}
        # Beside spins, hx and hz are more often a field.
        is_field = any(mode.size for mode in modes) and stem not in ("I", "L", "F")
        is_vector = "z" in letters and (stem == "I" or len(letters) > 1)
        if is_vector and (not is_field or {"p", "m"} <= letters):
            spins = ",".join(dict.fromkeys(stem + number for _, _, number in own.values()))
            yield list(own), f'--mode "{spins}=spin 1/2"'


def _labelled_sigmas(names: Sequence[str]) -> Iterator[tuple[list[str], str]]:
    labels = {x: m[1] for x in names if (m := re.fullmatch(r"(?:sigma|σ)_?(\w+)", x))}
    pairs = [x for x in labels if re.fullmatch(r"[^\W_]_?[^\W_](_?\d+)?", labels[x])]
    if all(labels[x] in _TRANSITIONS for x in pairs):
        yield pairs, " ".join(f'--set "{x}={_TRANSITIONS[labels[x]]}"' for x in pairs)
    yield (
        pairs,
        r"number the levels from 0, write sigma[1,2] (in LaTeX, \ket{1}\bra{2}), and add "
        '--mode "sigma=3 levels"',
    )
    yield (
        [x for x in labels if re.fullmatch(r"\d", labels[x])],
        r"write \sigma_x, \sigma_y, \sigma_z or \sigma^-, and on site 1 \sigma_1^x",
    )


def _counted(tree: Node) -> Iterator[str]:
    """Each n that stands as in n*(n - 1)."""
    for product in (node for node in tree.walk() if node.kind == "product"):
        bare = {factor.value for factor in product.children if factor.kind == "name"}
        for total in (factor for factor in product.children if factor.kind == "sum"):
            if len(names := total.names()) == 1:
                yield from bare & names.keys()
