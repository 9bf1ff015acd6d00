"""An exact check of a result that shares no code with the FORM programs."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from random import Random
from typing import Any

from kato_form.errors import InputError
from kato_form.results.editing import mapped, truncated
from kato_form.results.result import Result
from kato_form.systems.system import System
from kato_form.verification.checks import (
    check_operators,
    check_shape,
    check_states,
    has_kato_basis,
)
from kato_form.verification.elements import check_elements
from kato_form.verification.numbers import Sample
from kato_form.verification.report import Report, listed
from kato_form.verification.states import BlockTooLarge
from kato_form.verification.transform import TRANSFORMS
from kato_form.verification.unitary import METHODS

__all__ = ["Report", "verify"]

# Products of terms after which no further order is rebuilt from commutators: a few seconds.
_BUDGET = 10_000_000
# The same for products of numbers, and further states.
_STATE_BUDGET = 3_000_000
_SAMPLES_TRIED = 60


def verify(
    result: Result, *, system: System | None = None, thorough: bool = False, seed: int = 0
) -> Report:
    """Recompute a result by an independent exact calculation, without FORM.

    Args:
        result: From `block_diagonalize` or `load`.
        system: Replaces the one in the result.
        thorough: Whether to go on to the full order and all low states, however long it takes.
        seed: Chooses the values given to ħ and the parameters.

    Returns:
        A report of the first wrong order, or of what was covered. It is true if the result passed.

    Example:
        >>> report = verify(block_diagonalize("henon", 4))
        >>> report.passed, report.first_wrong_order
        (True, None)
    """
    result = replace(result, system=(system := _system_for(result, system)))
    report = Report(result.order)
    has_commutators = _has_commutators(result.method, system)
    if has_commutators:
        check_shape(result, system, report)
    if report.first_wrong_order == 0:
        return report
    random = Random(seed)
    sampled, sample = _sampled(truncated(result, report.highest_open_order), random)
    try:
        sampled = _without_unknown_series(sampled, system, report)
        if has_commutators:
            _check_values(sampled, system, report, random, thorough)
        else:
            check_elements(sampled, system, report, random, inf if thorough else _STATE_BUDGET)
    except ZeroDivisionError:
        raise InputError(
            "cannot verify: coupled states of different blocks have the same energy"
            + ", at the random values. Try another --seed" * bool(system.hamiltonian.parameters)
        ) from None
    if setting := ", ".join(f"{name} = {value}" for name, value in sorted(sample.values.items())):
        report.checked.append(f"Values were compared at the random point {setting}")
    return report


def _has_commutators(method: str, system: System) -> bool:
    """Least action is no series of commutators, so even its terms' degrees can pass their bound.
    It is rebuilt as one only for a matrix under a mask, where Bloch's recursion does not apply."""
    if method == "schrieffer-wolff":
        return bool(system.keep) and system.space[0].blocks_by == "rows"
    return system.partition.has_constant_gaps


def _system_for(result: Result, system: System | None) -> System:
    system = system or result.system
    if system is None:
        raise InputError(
            "this result does not record its system, so there is nothing to check it against. "
            "Name the system with --system or --hamiltonian"
        )
    if result.method not in TRANSFORMS:
        raise InputError(f"cannot verify a result of the unknown method {result.method!r}")
    if result.hamiltonian[0].space != system.effective_space:
        raise InputError(f"the result and the system {system.name} act on different spaces")
    is_plain = system.mechanics.has_states and not (any(system.uniqueness or ()) or system.keep)
    if not (result.method in METHODS and is_plain) and not _has_commutators(result.method, system):
        raise InputError(f"cannot verify: the {result.method} method does not apply to this system")
    if system.subspace and (result.generator or result.integrals):
        raise InputError("cannot verify: a result on a subspace has no generator or integrals")
    if system.hamiltonian.order < result.order:
        raise InputError(f"the system stops at order {system.hamiltonian.order}, before the result")
    if system.hamiltonian != system.hamiltonian.dagger():
        raise InputError("cannot verify: the system's own Hamiltonian is not Hermitian")
    return system


def _sampled(result: Result, random: Random) -> tuple[Result, Sample]:
    for attempt in range(_SAMPLES_TRIED):
        # Smaller values are the fallback, since an exact root needs its argument's factors.
        sample = Sample(random, 10_000 if attempt < _SAMPLES_TRIED // 2 else 100)
        try:
            return mapped(result, sample.series), sample
        except (InputError, ZeroDivisionError):
            continue
    raise InputError(
        "cannot verify: no random values suit the roots in this result. "
        "Give its parameters values with --set"
    )


def _without_unknown_series(result: Result, system: System, report: Report) -> Result:
    for kind in ("observables", "integrals"):
        own, known = getattr(result, kind), getattr(system, kind)
        report.not_checked += [
            f"{n!r}, which the system does not define" for n in own if n not in known
        ]
        family: dict[str, Any] = {kind: {n: series for n, series in own.items() if n in known}}
        result = replace(result, **family)
    return result


def _check_values(
    result: Result, system: System, report: Report, random: Random, thorough: bool
) -> None:
    assert result.system is not None
    # A mask has no blocks for Bloch's recursion.
    by_states = system.mechanics.has_states and not system.keep
    try:
        if by_states:
            check_states(result, system, result.system, report, random)
    except BlockTooLarge:
        by_states = False
    parts = ["the generator"] * bool(result.generator)
    parts += [f"the observable {name!r}" for name in result.observables]
    parts += [f"the integral {name!r}" for name in result.integrals]
    basis_is_open = not by_states or not has_kato_basis(result, system)
    if not (parts or basis_is_open or thorough):
        return
    budget = _BUDGET if by_states and not thorough else inf
    reached = check_operators(result, system, result.system, report, budget)
    brackets = system.mechanics.brackets
    report.checked.append(
        f"The {result.method} transformation, rebuilt from {brackets}, gives every term of "
        f"{listed(['the Hamiltonian', *parts])} through order {reached}"
    )
    if basis_is_open:
        parts.append("a change of basis inside the blocks, which leaves the spectrum alone")
    if reached < result.order and parts:
        report.not_checked.append(f"Above order {reached}: {listed(parts)}. Use --thorough for it")
