"""The couplings of `--keep` and of `--resonance auto`, as users write them."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations
from typing import Any, cast

from kato_form.errors import InputError
from kato_form.input.automatic import automatic_mask, is_automatic, kept_note
from kato_form.input.components import BREAKS_SYMMETRY, in_spectrum, symmetry_warnings
from kato_form.input.resonances import declared_resonances, integers, once
from kato_form.modes.space import Term
from kato_form.scalars.lattice import Vector
from kato_form.systems.partition import spelled
from kato_form.systems.shift_partition import ShiftPartition
from kato_form.systems.system import System


def listed(given: object) -> list[object]:
    """One text, or a flat list of numbers, is one item."""
    if given is None:
        return []
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [items] if items and all(isinstance(x, numbers.Number) for x in items) else items


def with_mask(system: System, items: list[object], requests: list[str]) -> System:
    """Add the couplings that `items` name, and those that the last of the `requests` finds."""
    if any(map(is_automatic, items)):
        raise InputError("auto goes with --resonance, not with --keep")
    found, notes = automatic_mask(requests[-1], system) if requests else ([], [])
    if (items or system.keep) and (system.subspace or not system.partition.has_constant_gaps):
        raise InputError(
            "--keep works on whole operators, and cannot take a subspace: leave out one of them"
            if system.subspace
            else "--keep needs constant gaps, but this H0 makes them depend on the state. Use "
            "--resonance or --subspace, or move the interaction from H0 to the perturbation"
        )
    read = _entries if system.partition.joined_by == "blocks" else _shifts
    named = [coupling for item in items for coupling in read(item, system)]
    by_hand = (x for x in (*system.resonances, *named) if x not in found)
    notes += (f"{kept_note(x, system)}." for x in by_hand if in_spectrum(x, system))
    if not (found or named or notes):
        return system
    masked = replace(
        system,
        keep=once([*system.keep, *found, *named]),
        notes=tuple(dict.fromkeys((*system.notes, *notes))),
    )
    source: dict[str, Any] = {**system.source, **({"auto": requests[-1]} if requests else {})}
    earlier = (x for x in source.pop("warnings", ()) if not x.startswith(BREAKS_SYMMETRY))
    if cautions := [*earlier, *symmetry_warnings(masked)]:
        source["warnings"] = cautions
    return replace(masked, source=source)


def _shifts(item: object, system: System) -> Iterator[Vector]:
    """a=b=c keeps all three couplings. Those that are kept anyway are left out."""
    sides = item.strip("'\" ").split("=") if isinstance(item, str) else []
    pairs: list[object] = list(map("=".join, combinations(sides, 2)))
    shifts = declared_resonances(pairs or [item], system)
    return (
        shift for shift in shifts if any(cast(ShiftPartition, system.partition).shift_label(shift))
    )


def _entries(item: object, system: System) -> Iterator[Vector]:
    """0,1,3 keeps all three entries. Those that are kept anyway are left out."""
    rows = integers(item, "the rows to keep", "0,3")
    if len(set(rows)) < max(len(rows), 2):
        raise InputError(f"--keep {spelled(rows)}: give two or more different rows, as in 0,3")
    if not all(0 <= row < system.size for row in rows):
        raise InputError(f"--keep {spelled(rows)}: {system.partition.describe()[1]}")
    pairs = combinations(sorted(rows), 2)
    return (pair for pair in pairs if not system.partition.keeps(Term(0, ((0, pair),))))
