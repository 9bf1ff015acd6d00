"""The three checks: of the result's shape, against state vectors, and against commutators."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from random import Random

from kato_form.modes.space import State, Term
from kato_form.operators import AnyOperator, I, Scalar, Series
from kato_form.results.result import Result
from kato_form.systems.partition import spelled
from kato_form.systems.system import System
from kato_form.verification.bloch import SplitBlock, kato_block
from kato_form.verification.brackets import brackets_for
from kato_form.verification.graded import Graded
from kato_form.verification.judges import Judge
from kato_form.verification.numbers import Numbers, Residues
from kato_form.verification.report import Report
from kato_form.verification.similarity import first_dissimilar_order, first_trace_mismatch
from kato_form.verification.states import FAR_QUANTA, States, resonant_shifts
from kato_form.verification.transform import TRANSFORMS, Transform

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


def check_constants(result: Result, report: Report) -> None:
    """With constant gaps, no coefficient can hold a number operator."""
    others = [*result.observables.values(), *result.integrals.values()]
    for series in (result.hamiltonian, result.generator or (), *others):
        for order, operator in enumerate(series):
            if any(value.number_operators for value in operator.coefficients.values()):
                report.fail(order, "a coefficient depends on the quanta, though no gap does")


def check_states(
    result: Result, system: System, report: Report, numbers: Numbers, random: Random
) -> None:
    """Compare blocks of the Hamiltonian with Bloch's. Raises BlockTooLarge.

    `result` has numbers for its parameters, and so has its own system. Unless its basis is Kato's,
    the `numbers` must be residues that have images of its roots.
    """
    assert result.system is not None
    degree = system.degree_growth[report.highest_open_order] + 2
    shifts = resonant_shifts(system, degree, result.hamiltonian)
    while True:
        seeds, extent = _seeds(
            system, degree, random, may_sample=not shifts and isinstance(numbers, Residues)
        )
        try:
            space = States(system, result.system, shifts, numbers)
            _compare_blocks(result, result.system, space, seeds, extent, report)
        except SplitBlock as split:
            if split.shift in shifts:
                raise ZeroDivisionError from None
            shifts.add(split.shift)
        else:
            return


def check_operators(
    result: Result, system: System, judge: Judge, numbers: Numbers, budget: float
) -> int:
    """Rebuild the transformation until the work passes the budget. Returns the order reached."""
    assert result.system is not None
    sampled, report, last = result.system, judge.report, result.order
    generators: list[Graded] = []
    # Then the last generator is not needed, and nor is any term of the last order that P drops.
    is_alone = not (result.generator or result.observables or result.integrals)
    kind = brackets_for(system, only_pairs=is_alone and last <= 2)
    algebra = kind(system, sampled, numbers)

    def lifted(series: Series) -> list[Graded]:
        return [algebra.lift(operator) for operator in series]

    def transformed(series: Series) -> Transform:
        return TRANSFORMS[result.method](algebra, generators, lifted(series))

    def compare(name: str, order: int, right: Graded, given: Graded, *sizes: Graded) -> None:
        fault = f"differs from the rebuilt {result.method} transformation"
        errors = algebra.values(algebra.folded(right - given))
        judge.compare(name, order, fault, errors, algebra.values(right, given, *sizes))

    terms = enumerate(sampled.hamiltonian)
    source = [algebra.lift(h, only_kept=is_alone and n == last) for n, h in terms]
    hamiltonian = TRANSFORMS[result.method](algebra, generators, source)
    free = transformed(sampled.uniqueness * -I) if sampled.uniqueness else None
    own = lifted(result.hamiltonian)
    # A name, a series to transform, what that must give, and the result's own of these two.
    comparisons = [("the Hamiltonian", hamiltonian, own, own)]
    for name, series in result.observables.items():
        own = lifted(series)
        forward = transformed(sampled.observables[name])
        comparisons.append((f"the observable {name!r}", forward, own, own))
    for name, series in result.integrals.items():
        own, target = lifted(series), lifted(sampled.integrals[name])
        comparisons.append((f"the integral {name!r}", transformed(series), target, own))
    given = result.generator * -I if result.generator else None
    moving = transformed(given) if given and result.method == "kato" else None
    for order in range(report.highest_open_order + 1):
        if order:
            algebra.only_kept = is_alone and order == last
            hamiltonian.solve(order, algebra.kept(free.order(order - 1)) if free else Graded())
        if order and given:
            found = moving.order(order - 1) if moving else algebra.lift(given[order - 1])
            compare("the generator", order - 1, generators[-1], found)
        for name, transform, expected, own in comparisons:
            compare(name, order, transform.order(order), expected[order], own[order])
        if order > report.highest_open_order or algebra.work > budget:
            return order
    return report.highest_open_order


def has_kato_basis(result: Result, system: System) -> bool:
    return result.method == "kato" and not any(system.uniqueness or ())


def _seeds(
    system: System, degree: int, random: Random, *, may_sample: bool
) -> tuple[list[State], str]:
    """States whose blocks determine every term of this degree, and a report's words for them."""
    space, quanta = system.space, degree // 2
    if may_sample and not any(mode.size for mode in space):
        # With no resonance, the result is a polynomial in the quanta.
        state = tuple(random.choice(FAR_QUANTA) for _ in space)
        return [state], (
            f"the random state |{spelled(state)}⟩. Every term acts on it, and wrong ones cancel "
            f"there with a chance below {quanta / FAR_QUANTA.start:g}"
        )
    # A term has at most so many ladder operators on one of its sides.
    seeds = space.states_up_to(quanta)
    limit = f" of up to {quanta} quanta" * any(map(space.excitation, seeds))
    extent = f"the blocks of all {len(seeds)} states{limit}"
    return seeds, f"{extent}, which involve every term that the Hamiltonian can have"


def _compare_blocks(
    result: Result,
    sampled: System,
    space: States,
    seeds: Sequence[State],
    extent: str,
    report: Report,
) -> None:
    orders = range(report.highest_open_order + 1)
    hamiltonian = [space.couplings(sampled.hamiltonian[n]) for n in orders]
    effective, numbers = space.inside(result.hamiltonian), space.numbers
    blocks = list(dict.fromkeys(map(space.block, seeds)))
    rotated = unresolved = 0
    for block in blocks:
        length, size = report.highest_open_order + 1, len(block.states)
        if not length:
            break
        right = kato_block(hamiltonian[:length], block, numbers)
        given = effective(block)[:length]
        if right == given:
            continue
        where = f"Bloch's recursion on the block of the state |{spelled(block.states[-1])}⟩"
        if has_kato_basis(result, space.system):
            order = next(n for n in range(length) if right[n] != given[n])
            report.fail(order, f"the Hamiltonian differs from {where}")
            continue
        rotated += 1
        assert isinstance(numbers, Residues)
        wrong = [first_trace_mismatch(right, given, size, numbers)]
        if size > LARGEST_SIMILARITY:
            unresolved += 1
        else:
            wrong.append(first_dissimilar_order(right, given, size, numbers))
        for order in (order for order in wrong if order is not None):
            report.fail(order, f"the Hamiltonian's spectrum differs from {where}")
    report.checked.append(f"Bloch's recursion on {extent}")
    report.checked += _coverage(len(blocks), rotated, unresolved)
    if unresolved:
        report.not_checked.append(
            f"In {unresolved} blocks only power traces were compared, and they can miss an error "
            "that splits a degenerate level evenly"
        )


def _coverage(blocks: int, rotated: int, unresolved: int) -> Iterator[str]:
    if rotated < blocks > 1:
        yield f"In {blocks - rotated} blocks, every matrix element agrees"
    if rotated:
        yield f"In {rotated} blocks, whose basis is not Kato's, all power traces agree"
    if rotated > unresolved:
        yield f"In {rotated - unresolved} of those, a change of basis near 1 gives Bloch's matrix"


def _term(operator: AnyOperator, term: Term) -> str:
    return repr(operator.like([(term, Scalar(1))]))
