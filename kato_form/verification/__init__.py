"""A check of a result that shares no code with the FORM programs."""

from __future__ import annotations

from dataclasses import replace
from math import inf
from random import Random
from typing import Any

from kato_form.errors import InputError
from kato_form.results.editing import truncated
from kato_form.results.result import Result
from kato_form.scalars.scalar import Radical
from kato_form.systems.system import System
from kato_form.verification.brackets import brackets_for
from kato_form.verification.checks import (
    check_constants,
    check_operators,
    check_shape,
    check_states,
    has_kato_basis,
)
from kato_form.verification.elements import check_elements
from kato_form.verification.frames import in_laboratory, without_drives
from kato_form.verification.judges import Judge, Tolerant
from kato_form.verification.numbers import NoPrime, Numbers, Residues, Rounded
from kato_form.verification.report import Report, listed
from kato_form.verification.sampling import sampled
from kato_form.verification.states import BlockTooLarge
from kato_form.verification.transform import TRANSFORMS
from kato_form.verification.unitary import METHODS

__all__ = ["Report", "verify"]

# Products of terms after which no further order is rebuilt from commutators: a few seconds.
_BUDGET = 10_000_000
# The same for products of numbers, and further states.
_STATE_BUDGET = 3_000_000


def verify(
    result: Result, *, system: System | None = None, thorough: bool = False, seed: int = 0
) -> Report:
    """Recompute a result by an independent calculation, without FORM.

    It works modulo a random prime where that is faster. A rounded result is held to a tolerance.

    Args:
        result: From `block_diagonalize` or `load`.
        system: Replaces the one in the result.
        thorough: Whether to calculate exactly, and to go on to the full order and all low states,
            however long it takes.
        seed: Chooses the prime, and the values given to ħ and the parameters.

    Returns:
        A report of the first wrong order, or of what was covered. It is true if the result passed.

    Example:
        >>> report = verify(block_diagonalize("henon", 4))
        >>> report.passed, report.first_wrong_order
        (True, None)
    """
    result = replace(result, system=(system := _system_for(result, system)))
    report, random = Report(result.order), Random(seed)
    has_commutators = _has_commutators(result, system)
    if system.space.drives:
        result = in_laboratory(result, system, report)
    elif has_commutators and result.digits is None:
        check_shape(result, system, report)
    if has_commutators:
        check_constants(result, report)
    if report.first_wrong_order == 0:
        return report
    is_modular = has_commutators and result.digits is None and not thorough
    result = _without_unknown_series(truncated(result, report.highest_open_order), system, report)
    result, notes = sampled(result, random)
    assert result.system is not None
    numbers, judge = Residues(random) if is_modular else Numbers(), Judge(report)
    if result.digits is not None:
        numbers, judge = Rounded(result.digits), Tolerant(report, result.digits, result.system)
    try:
        if has_commutators:
            numbers = _check_values(result, system, judge, numbers, random, thorough)
        else:
            check_elements(
                result, system, judge, numbers, random, inf if thorough else _STATE_BUDGET
            )
    except ZeroDivisionError:
        raise InputError(
            "cannot verify: coupled states of different blocks have the same energy"
            + ", at the random values. Try another --seed" * bool(system.hamiltonian.parameters)
        ) from None
    judge.conclude()
    report.checked += [*notes, numbers.note]
    return report


def _has_commutators(result: Result, system: System) -> bool:
    """Least action is a series of commutators only for a matrix, or through order 2. Even then,
    matrix elements check it more directly, if they apply and are not too many."""
    if result.method != "schrieffer-wolff" or not system.partition.has_constant_gaps:
        return system.partition.has_constant_gaps
    is_series = system.space[0].blocks_by == "rows" or result.order <= 2
    return is_series and system.mechanics.has_states and not _suits_states(result, system)


def _suits_states(result: Result, system: System) -> bool:
    """Bloch's recursion needs blocks of states, which a mask does not make."""
    degree = system.degree_growth[result.order] + 2
    has_blocks = system.mechanics.has_states and not system.keep
    return has_blocks and brackets_for(system).suits_states(system, degree)


def _system_for(result: Result, system: System | None) -> System:
    system = system or result.system
    if system is None:
        raise InputError(
            "this result does not record its system, so there is nothing to check it against. "
            "Name the system with --system or --hamiltonian"
        )
    if result.method not in TRANSFORMS:
        raise InputError(f"cannot verify a result of the unknown method {result.method!r}")
    spaces = result.hamiltonian[0].space, system.effective_space
    # A rotating frame has drives at fractions of the system's frequencies.
    if len({(without_drives(space), len(space)) for space in spaces}) > 1:
        raise InputError(f"the result and the system {system.name} act on different spaces")
    is_plain = system.mechanics.has_states and not (any(system.uniqueness or ()) or system.keep)
    if not (result.method in METHODS and is_plain) and not _has_commutators(result, system):
        raise InputError(f"cannot verify: the {result.method} method does not apply to this system")
    if system.subspace and (result.generator or result.integrals):
        raise InputError("cannot verify: a result on a subspace has no generator or integrals")
    if system.hamiltonian.order < result.order:
        raise InputError(f"the system stops at order {system.hamiltonian.order}, before the result")
    # Commutators do not rely on this, and it would be most of the work for a molecule.
    needs_conjugates = not _has_commutators(result, system) or _suits_states(result, system)
    if needs_conjugates and system.hamiltonian != system.hamiltonian.dagger():
        raise InputError("cannot verify: the system's own Hamiltonian is not Hermitian")
    return system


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
    result: Result, system: System, judge: Judge, numbers: Numbers, random: Random, thorough: bool
) -> Numbers:
    """By state vectors, by commutators, or both. Returns the numbers that were used."""
    report, is_kato = judge.report, has_kato_basis(result, system)
    # Only commutators compare single terms, which rounded and folded ones need.
    by_states = result.digits is None and not system.space.drives and (is_kato or not thorough)
    try:
        if by_states := by_states and _suits_states(result, system):
            numbers = numbers if is_kato else Residues(random, _radicals(result))
            check_states(result, system, report, numbers, random)
    except (BlockTooLarge, NoPrime):
        by_states = False
    parts = ["the generator"] * bool(result.generator)
    parts += [f"the observable {name!r}" for name in result.observables]
    parts += [f"the integral {name!r}" for name in result.integrals]
    basis_is_open = not (by_states and is_kato)
    if not (parts or basis_is_open or thorough):
        return numbers
    budget = _BUDGET if by_states and not thorough else inf
    reached = check_operators(result, system, judge, numbers, budget)
    brackets = system.mechanics.brackets
    report.checked.append(
        f"The {result.method} transformation, rebuilt from {brackets}, gives every term of "
        f"{listed(['the Hamiltonian', *parts])} through order {reached}"
    )
    if basis_is_open:
        parts.append("a change of basis inside the blocks, which leaves the spectrum alone")
    if reached < result.order and parts:
        report.not_checked.append(f"Above order {reached}: {listed(parts)}. Use --thorough for it")
    return numbers


def _radicals(result: Result) -> list[Radical]:
    """In a fixed order, so that a seed fixes the prime."""
    assert result.system is not None
    operators = (*result.hamiltonian, *result.system.hamiltonian)
    values = (value for operator in operators for value in operator.coefficients.values())
    return list(dict.fromkeys(radical for value in values for radical in value.parts))
