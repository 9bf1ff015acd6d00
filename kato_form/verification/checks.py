"""The three checks: of the result's shape, against state vectors, and against commutators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from kato_form.modes.space import Term
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.results.result import Result
from kato_form.systems.partition import spelled
from kato_form.systems.system import System
from kato_form.verification.bloch import SplitBlock, kato_block
from kato_form.verification.brackets import BRACKETS
from kato_form.verification.numbers import Graded
from kato_form.verification.report import Report
from kato_form.verification.similarity import (
    NoPrime,
    first_dissimilar_order,
    first_trace_mismatch,
)
from kato_form.verification.states import BlockTooLarge, States, resonant_shifts
from kato_form.verification.transform import TRANSFORMS

# The linear system for a change of basis has size² unknowns at each order.
LARGEST_SIMILARITY = 24


def check_shape(result: Result, system: System, report: Report) -> None:
    """These need no values for the parameters."""
    if result.hamiltonian[0] != system.hamiltonian[0]:
        report.fail(0, "it is not the system's H0")
    for order, operator in enumerate(result.hamiltonian):
        for key in operator.coefficients:
            if not system.partition.keeps(key):
                report.fail(order, f"the term {_term(operator, key)} couples different blocks")
            elif system.space.degree(key) > system.degree_growth[order] + 2:
                report.fail(order, f"the term {_term(operator, key)} has too high a degree")
    for name, series in (("Hamiltonian", result.hamiltonian), ("generator", result.generator)):
        for order, operator in enumerate(series or ()):
            if excess := operator - operator.dagger():
                key = min(excess.coefficients.keys() & operator.coefficients.keys())
                report.fail(order, f"the {name} is not Hermitian at {_term(operator, key)}")
    shape = "has only the terms that are kept" if system.keep else "block-diagonal"
    report.checked.append(f"Order 0 is H0, and every order is Hermitian and {shape}")


def check_states(
    result: Result, system: System, sampled: System, report: Report, random: Random
) -> None:
    """Compare blocks of the Hamiltonian with Bloch's. Raises BlockTooLarge."""
    degree = system.degree_growth[report.highest_open_order] + 2
    if system.space.count_up_to(degree // 2) > BRACKETS[type(system.hamiltonian[0])].most_states:
        raise BlockTooLarge
    shifts = resonant_shifts(system, degree)
    # A term of this degree has at most half as many ladder operators on one of its sides.
    seeds = system.space.states_up_to(degree // 2)
    extent = f", with every state of up to {degree // 2} quanta"
    extent *= any(map(system.space.excitation, seeds))
    while True:
        try:
            space = States(system, sampled, shifts)
            _compare_blocks(result, sampled, space, seeds, extent, report, random)
        except SplitBlock as split:
            if split.shift in shifts:
                raise ZeroDivisionError from None
            shifts.add(split.shift)
        else:
            return


def check_operators(
    result: Result, system: System, sampled: System, report: Report, budget: float
) -> int:
    """Rebuild the transformation until the work passes the budget. Returns the order reached."""
    algebra = BRACKETS[type(system.hamiltonian[0])](system, sampled)
    generators: list[Graded] = []

    def lifted(series: Series) -> list[Graded]:
        return [algebra.lift(operator) for operator in series]

    def transformed(series: Series) -> Any:
        return TRANSFORMS[result.method](algebra, generators, lifted(series))

    hamiltonian = transformed(sampled.hamiltonian)
    free = sampled.uniqueness and transformed(sampled.uniqueness * -I)
    comparisons = [("the Hamiltonian", hamiltonian, lifted(result.hamiltonian))]
    for name, series in result.observables.items():
        source = transformed(sampled.observables[name])
        comparisons.append((f"the observable {name!r}", source, lifted(series)))
    for name, series in result.integrals.items():
        target = lifted(sampled.integrals[name])
        comparisons.append((f"the integral {name!r}", transformed(series), target))
    given = result.generator and transformed(result.generator * -I)
    for order in range(report.highest_open_order + 1):
        if order:
            hamiltonian.solve(order, algebra.kept(free.order(order - 1)) if free else Graded())
        if order and result.generator and given:
            found = algebra.lift(result.generator[order - 1] * -I)
            if (given.order(order - 1) if result.method == "kato" else found) != generators[-1]:
                report.fail(order - 1, f"the generator is not that of the {result.method} method")
        for name, transform, expected in comparisons:
            if transform.order(order) != expected[order]:
                report.fail(
                    order, f"{name} differs from the rebuilt {result.method} transformation"
                )
        if order > report.highest_open_order or algebra.work > budget:
            return order
    return report.highest_open_order


def has_kato_basis(result: Result, system: System) -> bool:
    return result.method == "kato" and not any(system.uniqueness or ())


def _compare_blocks(
    result: Result,
    sampled: System,
    space: States,
    seeds: Sequence[Any],
    extent: str,
    report: Report,
    random: Random,
) -> None:
    orders = range(report.highest_open_order + 1)
    hamiltonian = [space.couplings(sampled.hamiltonian[n]) for n in orders]
    effective = [space.couplings(result.hamiltonian[n]) for n in orders]
    blocks = list(dict.fromkeys(map(space.block, seeds)))
    rotated = unresolved = 0
    for block in blocks:
        length, size = report.highest_open_order + 1, len(block.states)
        if not length:
            break
        right = kato_block(hamiltonian[:length], block)
        given = [term(block, False).get(block, Graded()) for term in effective[:length]]
        if right == given:
            continue
        where = f"Bloch's recursion on the block of the state |{spelled(block.states[-1])}⟩"
        if has_kato_basis(result, space.system):
            order = next(n for n in range(length) if right[n] != given[n])
            report.fail(order, f"the Hamiltonian differs from {where}")
            continue
        rotated += 1
        wrong = [first_trace_mismatch(right, given, size)]
        try:
            if size > LARGEST_SIMILARITY:
                raise NoPrime
            wrong.append(first_dissimilar_order(right, given, size, random))
        except NoPrime:
            unresolved += 1
        for order in (order for order in wrong if order is not None):
            report.fail(order, f"the Hamiltonian's spectrum differs from {where}")
    sizes = [len(block.states) for block in blocks]
    report.checked += _coverage(sizes, extent, rotated, unresolved)
    if unresolved:
        report.not_checked.append(
            f"In {unresolved} blocks only power traces were compared, and they can miss an error "
            "that splits a degenerate level evenly"
        )


def _coverage(sizes: list[int], extent: str, rotated: int, unresolved: int) -> Iterator[str]:
    yield (
        f"Bloch's recursion on {len(sizes)} blocks ({sum(sizes)} states{extent}), "
        "which involve every term that the Hamiltonian can have"
    )
    if rotated < len(sizes):
        yield f"In {len(sizes) - rotated} blocks, every matrix element agrees exactly"
    if rotated:
        yield f"In {rotated} blocks, whose basis is not Kato's, all power traces agree exactly"
    if rotated > unresolved:
        yield (
            f"In {rotated - unresolved} of those, a change of basis near 1 gives Bloch's matrix; "
            "this step alone works modulo a random prime above 2^60"
        )


def _term(operator: AnyOperator, term: Term) -> str:
    return repr(operator.like([(term, Scalar(1))]))
