"""Resonances of degenerate modes, and the names that a spectrum gives to their states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, combinations_with_replacement, product
from typing import Any, cast

from kato_form.scalars.lattice import Vector
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System

# A state, as the mode of each of its quanta in rising order.
Quanta = tuple[int, ...]
BREAKS_SYMMETRY = "--keep takes only some components of a degenerate mode"


def first_components(system: System) -> list[int]:
    """For each mode, the first that has its frequency."""
    return list(map(system.frequencies.index, system.frequencies))


def alike(state: Quanta, firsts: Sequence[int]) -> list[Quanta]:
    """Every state with as many quanta in each degenerate mode."""
    options = (
        combinations_with_replacement([k for k, x in enumerate(firsts) if x == first], count)
        for first, count in Counter(firsts[k] for k in state).items()
    )
    return sorted(tuple(sorted(chain(*choice))) for choice in product(*options))


def shift_between(left: Quanta, right: Quanta, size: int) -> Vector:
    return tuple(left.count(k) - right.count(k) for k in range(size))


def in_spectrum(shift: Vector, system: System) -> str:
    """Such as "1(1) with 4a(2)". It is empty if the spectrum numbers all modes as options do."""
    labels = cast(Any, system.source).get("molecule", {}).get("labels", [])
    if all(label == str(k) for k, label in enumerate(labels, 1)):
        return ""
    return " with ".join(
        "+".join(f"{x}({n * sign})" for x, n in zip(labels, shift, strict=True) if n * sign > 0)
        or "0"
        for sign in (1, -1)
    )


def symmetry_warnings(system: System) -> Iterator[str]:
    """If a molecule's kept couplings lack their partners among degenerate modes."""
    if system.unit != "cm-1" or system.space.drives or any(mode.size for mode in system.space):
        return
    partition, firsts = cast(ShiftPartition, system.partition), first_components(system)
    seen, missing = set(system.keep), []
    for kept in system.keep:
        sides = (tuple(k for k, n in enumerate(kept) for _ in range(n * x)) for x in (1, -1))
        for left, right in product(*(alike(side, firsts) for side in sides)):
            shift, opposite = (shift_between(*x, len(kept)) for x in ((left, right), (right, left)))
            is_new = seen.isdisjoint((shift, opposite)) and set(left).isdisjoint(right)
            if is_new and any(partition.shift_label(shift)):
                seen.add(shift)
                missing.append(f"--keep '{'='.join(partition.sides(shift)).replace(' ', '')}'")
    if missing:
        yield f"{BREAKS_SYMMETRY}, which can break the symmetry. Add {' '.join(missing)}"
