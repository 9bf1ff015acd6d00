"""The check of matrix elements, for the results that commutators cannot rebuild."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, cycle, islice
from itertools import product as choices
from math import prod
from random import Random

from kato_form.errors import InputError
from kato_form.modes.space import Space, State
from kato_form.operators import Series
from kato_form.operators.action import Action
from kato_form.results.result import Result
from kato_form.systems.partition import spelled
from kato_form.systems.system import System
from kato_form.verification.columns import POLE, Column, Columns, combined, plain, product
from kato_form.verification.frames import Harmonics, without_drives
from kato_form.verification.judges import Judge, parts_of
from kato_form.verification.numbers import Numbers
from kato_form.verification.report import listed
from kato_form.verification.unitary import Unitary, columns_of

# The low states have up to this many quanta in the bosons together.
_LOW_QUANTA = 4
_LARGE_QUANTA = range(100, 1000)
# For a rounded result. With more, its quotients would cancel and take its digits with them.
_MODERATE_QUANTA = range(5, 10)
# One for each state of the finite modes, within these limits.
_FEWEST_LARGE, _MOST_LARGE = 3, 6
# These are compared whatever the budget.
_FEWEST_STATES = 8
_MOST_NAMED = 8


def check_elements(
    result: Result, system: System, judge: Judge, numbers: Numbers, random: Random, budget: float
) -> None:
    """Compare columns of each series with those that U gives, until the work passes the budget."""
    assert result.system is not None
    report = judge.report
    unitary = Unitary(system, result.system, result.method, result.order, random, numbers)
    comparisons = list(_comparisons(result, result.system, unitary))
    space = system.effective_space
    ladders = Space(mode for mode in without_drives(space) if not mode.size)
    quanta = _LARGE_QUANTA if result.digits is None else _MODERATE_QUANTA
    low_states, large = _chosen_states(system, ladders, quanta, random)
    has_constant_gaps = system.partition.has_constant_gaps
    compared: list[State] = []
    skipped: list[State] = []
    for state in chain(large, low_states):
        if unitary.work > budget and len(compared) >= _FEWEST_STATES:
            break
        # A degeneracy that the last order reaches is in no denominator yet.
        reached = unitary.wave(result.order, state) if large and not has_constant_gaps else {}
        is_regular = not _has_pole(reached) and _compare(comparisons, state, result.method, judge)
        (compared if is_regular else skipped).append(state)
    if not compared and report.passed:
        raise InputError("cannot verify: every state that was tried meets a pole")

    def named(states: list[State]) -> str:
        more = len(states) - _MOST_NAMED
        names = map(system.partition.named, states[:_MOST_NAMED])
        return listed([*names, *[f"{more} more"] * (more > 0)])

    total = ladders.count_up_to(_LOW_QUANTA) * prod(mode.size or 1 for mode in space)
    low, far = sum(x not in large for x in compared), [x for x in compared if x in large]
    report.checked.append(
        f"Bloch's recursion, in the basis of the {result.method} method, gives every matrix "
        f"element of {listed([name for name, *_ in comparisons])} out of "
        f"{'all' if low == total else f'{low} of the'} {total} states"
        + " of the subspace" * bool(system.subspace)
        + f" with up to {_LOW_QUANTA} quanta in the bosons" * bool(ladders)
        + (f", and out of {named(far)}" if far else "")
    )
    if skipped:
        report.not_checked.append(f"States that meet a pole: {named(skipped)}")
    if left := total + len(large) - len(compared) - len(skipped):
        report.not_checked.append(f"The other {left} of those states. Use --thorough for them")
    if large:
        report.not_checked.append(
            "All other states. A wrong term escapes if it vanishes on each state that was compared"
        )


def _comparisons(
    result: Result, sampled: System, unitary: Unitary
) -> Iterator[tuple[str, int, Columns, Columns]]:
    """A name, the number of orders, the right columns and the result's."""

    def entry(name: str, series: Series, right: Columns) -> tuple[str, int, Columns, Columns]:
        def folded(n: int, state: State) -> Column:
            return combined(({waves.folded_state(x): v}, 1) for x, v in right(n, state).items())

        return name, len(series), folded if sampled.space.drives else right, _given(series, sampled)

    forward, backward, waves = unitary.forward, unitary.backward, Harmonics(sampled.space)
    yield entry("the Hamiltonian", result.hamiltonian, unitary.effective)
    if result.generator:
        yield entry("the generator", result.generator, unitary.generator())
    for name, series in result.observables.items():
        source = columns_of(sampled.observables[name])
        yield entry(f"the observable {name!r}", series, product(backward, source, forward))
    for name, series in result.integrals.items():
        source = columns_of(sampled.integrals[name])
        yield entry(f"the integral {name!r}", series, product(forward, source, backward))


def _given(series: Series, system: System) -> Columns:
    """Between the states of the system's own space."""
    actions = [Action(h.space, ((t, 0, x) for t, x in h.coefficients.items())) for h in series]
    subspace = system.subspace

    def column(n: int, state: State) -> Column:
        try:
            found = actions[n].on(subspace.reduced(state) if subspace else state)
        except InputError:
            return {state: POLE}
        if not subspace:
            return {target: plain(value) for (target, _), value in found.items()}
        targets = ((subspace.original(x), value) for (x, _), value in found.items() if value)
        return {
            x: plain(value * subspace.length(state) / subspace.length(x)) for x, value in targets
        }

    return column


def _compare(
    comparisons: list[tuple[str, int, Columns, Columns]], state: State, method: str, judge: Judge
) -> bool:
    """Returns whether the state is free of poles."""
    is_regular = True
    fault = f"is not that of the {method} method on the state |{spelled(state)}⟩"
    for name, orders, right, given in comparisons:
        for n in range(orders):
            if n > judge.report.highest_open_order:
                break
            first, second = right(n, state), given(n, state)
            if _has_pole(difference := combined([(first, 1), (second, -1)])):
                is_regular = False
                break
            values = map(parts_of, chain(first.values(), second.values()))
            judge.compare(name, n, fault, map(parts_of, filter(None, difference.values())), values)
    return is_regular


def _has_pole(column: Column) -> bool:
    return any(value is POLE for value in column.values())


def _chosen_states(
    system: System, ladders: Space, many: range, random: Random
) -> tuple[Iterator[State], list[State]]:
    """The low ones and the large ones. The finite modes come in a random order, so that a budget
    leaves a fair sample."""
    space, subspace = system.effective_space, system.subspace
    finite = list(choices(*(range(mode.size or 1) for mode in space)))
    random.shuffle(finite)

    def filled(state: State, quanta: Iterable[int]) -> State:
        # The drives come last, and stay at 0: nothing depends on their quanta.
        added = iter(quanta)
        state = tuple(n if x.size else next(added, 0) for x, n in zip(space, state, strict=True))
        return subspace.original(state) if subspace else state

    count = min(max(len(finite), _FEWEST_LARGE), _MOST_LARGE) * bool(ladders)
    starts = islice(cycle(finite), count)
    large = [filled(state, random.choices(many, k=len(ladders))) for state in starts]
    return (filled(x, own) for own in ladders.states_up_to(_LOW_QUANTA) for x in finite), large
