"""Exact series in α: of one level, and of a matrix element of a transformed observable."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cmp_to_key
from random import Random

from flint import ctx

from kato_form.analysis.blocks import Blocks, Label, indexed, ket, parse_label
from kato_form.analysis.branches import Branch, compare
from kato_form.analysis.frame import Frame
from kato_form.analysis.images import Images
from kato_form.analysis.sector import Sector
from kato_form.analysis.spectrum import MOSTLY, Spectrum
from kato_form.analysis.splitting import exact_branch, lone_branch, trace
from kato_form.analysis.values import Value, needed_parameters, planck, prepared, without_time
from kato_form.errors import InputError, KatoFormWarning
from kato_form.input.declarations import as_named
from kato_form.modes.space import Space, State
from kato_form.operators import I, Scalar
from kato_form.results.editing import substituted
from kato_form.results.result import Result
from kato_form.scalars.evaluation import call
from kato_form.systems.partition import spelled
from kato_form.systems.state_search import EndlessBlockError
from kato_form.systems.system import System

_SAMPLES_TRIED = 100


def level_series(
    result: Result,
    level: Label,
    *,
    hbar: Value = 1,
    parameters: Mapping[str, Value] | None = None,
) -> list[Scalar]:
    """The exact series of one level's energy; under a drive, of its quasi-energy in the result's
    `frame`.

    Args:
        result: From `block_diagonalize` or `load`.
        level: A state, as 3 or (2, 0), or a block and an index, as "3:1".
        hbar: Its value, or "hbar" to keep it as a symbol.
        parameters: Values by name. Other parameters stay symbols.

    Returns:
        The coefficients from α⁰ on. Where the level splits by more than a square root, the list
        stops before that order, with a KatoFormWarning.

    Example:
        >>> result = block_diagonalize("(p^2 + q^2)/2 + alpha*F*q", 2)
        >>> level_series(result, 3)  # a constant force lowers each level by F^2/2
        [7/2, 0, -F**2/2]
    """
    result = prepared(result, parameters, numeric=False)
    value = planck(result, hbar, symbolic=True)
    blocks = Blocks(result, value)
    blocks.frame.refuse_time()
    numbers, index = parse_label(level, as_named(blocks.system))
    if index is None and blocks.images(blocks.checked(numbers)).keys() <= {numbers}:
        return blocks.images(numbers).get(numbers, [Scalar(0)] * (result.order + 1))
    if result.digits:
        raise InputError(
            "this level mixes several states, and its series depends on which of them are exactly "
            "degenerate, which a result from floating point cannot tell. Run again without "
            "--digits, or use `kato-form levels`"
        )
    try:
        return _coupled_series(result, blocks, value, numbers, index)
    except EndlessBlockError as error:
        if index is None and (lone := _lone_series(blocks, numbers)):
            return lone
        raise InputError(
            f"{error}. A level then has a series only if it starts from one basis state, and is "
            "named by its quanta. `kato-form levels` finds any level numerically"
        ) from None


def _lone_series(blocks: Blocks, state: State) -> list[Scalar] | None:
    """Of a state in an endless block, if the first order that moves its neighbours against it
    couples none of them."""
    near, newest = {state: None}, [state]
    for _ in range(blocks.order // 2 + 1):
        newest = [y for x in newest for y in blocks.images(blocks.checked(x)) if y not in near]
        newest = list(dict.fromkeys(newest))
        near.update(dict.fromkeys(newest))
    series = blocks.matrices([blocks.checked(x) for x in near])
    means = [trace(matrix) / len(near) for matrix in series]
    first = next(k for k, matrix in enumerate(series) if matrix != means[k])
    if any(row != column for row, column in series[first].terms):
        return None
    return (rest := lone_branch(series[first:], 0)) and [*means[:first], *rest]


def _coupled_series(
    result: Result, blocks: Blocks, value: Scalar, numbers: State, index: int | None
) -> list[Scalar]:
    if index is None and not blocks.has_constant_gaps:
        states = blocks.sector_of(numbers)
        if pole := blocks.pole_in([numbers, *states]):
            raise InputError(pole)
        if lone := lone_branch(blocks.matrices(states), states.index(numbers)):
            return lone
    sampled, sample = _sampled(result)
    spectrum = Spectrum(sampled, value.subs({"hbar": 1}))
    block = blocks.partition.label(numbers) if index is None else numbers
    ranked = spectrum.ranked(block)
    if index is None:
        index = _mostly(numbers, block, ranked)
    if index >= len(ranked) and (pole := blocks.pole_in(blocks.partition.members(block))):
        raise InputError(f"block {list(block)} has {len(ranked)} levels with a value: {pole}")
    if not ranked:
        example = indexed(blocks.partition.label(_first_state(blocks.system)), 0)
        raise InputError(f"there is no block {list(block)}: levels are named like {example}")
    if index >= len(ranked):
        raise InputError(f"block {list(block)} has the levels 0 to {len(ranked) - 1}, not {index}")
    sector, branch = ranked[index]
    with ctx.workprec(spectrum.bits):
        found = exact_branch(blocks.matrices(sector.states), branch.coefficients, sample)
    if sample and len(found) <= result.order:
        raise InputError(
            f"at order {len(found)} this level splits by a root that depends on "
            f"{', '.join(sample)}, and that square roots cannot express: give values with --set"
        )
    if sample:
        setting = ", ".join(f"{name} = {float(number):.3g}" for name, number in sample.items())
        warnings.warn(
            f"the series holds for any values, but which level of its block it is may depend on "
            f"them. This is {indexed(block, index)} at {setting}",
            KatoFormWarning,
            stacklevel=3,
        )
    if len(found) <= result.order:
        following = branch.coefficients[len(found)].str(15, radius=False)
        warnings.warn(
            f"at order {len(found)} level {indexed(block, index)} splits by an algebraic number, "
            f"about {following}, that kato-form cannot write with square roots. The exact series "
            "stops before it; `kato-form levels` sums all orders numerically",
            KatoFormWarning,
            stacklevel=3,
        )
    return found


def default_level(result: Result) -> str:
    """The state with no quanta; or, of a subspace without it, the lowest level at a small α."""
    system = Frame(result).system
    if not any(state := _first_state(system)):
        return spelled(state)
    spectrum = Spectrum(_sampled(result)[0], Scalar(1))
    blocks = dict.fromkeys(map(spectrum.blocks.partition.label, system.partition.origins()))
    try:
        lowest = {block: ranked[0][1] for block in blocks if (ranked := spectrum.ranked(block))}
    except EndlessBlockError:
        return spelled(state)
    order = cmp_to_key(compare)
    block = min(lowest, key=lambda block: order(lowest[block]), default=None)
    return spelled(state) if block is None else f"{spelled(block)}:0"


def _first_state(system: System) -> State:
    zeros = (0,) * len(system.effective_space)
    return system.subspace.original(zeros) if system.subspace else zeros


def matrix_element(
    result: Result,
    observable: str,
    bra: Label,
    ket: Label,
    *,
    hbar: Value = 1,
    parameters: Mapping[str, Value] | None = None,
) -> list[Scalar]:
    """The exact series of ⟨bra|U†OU|ket⟩, between normalized basis states.

    That is O between the perturbed eigenstates, unless the effective Hamiltonian mixes one of
    these states with others, which raises a KatoFormWarning. Under a drive it is taken in the
    result's `frame`, and holds the time as a parameter, to which `parameters` may give a value.

    Args:
        observable: The name of one of the run's `observables`, or "H" for H itself.
        bra, ket: States, as 3 or (2, 0).
        result, hbar, parameters: As for `level_series`.

    Returns:
        The coefficients from α⁰ on.

    Example:
        >>> result = block_diagonalize("(p^2 + q^2)/2 + alpha*q", 1, observables={"x": "q"})
        >>> matrix_element(result, "x", 0, 0)  # the minimum moves to -alpha
        [0, -1]
    """
    parameters, time = without_time(result, parameters)
    result = prepared(result, parameters, numeric=False)
    known = {"H": result.hamiltonian, **result.observables}
    if observable not in known:
        raise InputError(
            f"this result has no observable {observable!r}, only {', '.join(known)}: "
            f"run again with --observable {observable}=EXPR"
        )
    value = planck(result, hbar, symbolic=True)
    blocks = Blocks(result, value)
    left, right = (
        blocks.checked(_basis_state(label, as_named(blocks.system))) for label in (bra, ket)
    )
    if observable != "H":
        _warn_if_mixed(blocks, {left, right})
    ratio = Fraction(blocks.space.squared_norm(left), blocks.space.squared_norm(right))
    norm = Scalar(ratio) ** Fraction(1, 2)
    parts = [
        [c * wave for c in Images(part, value, blocks.system.subspace).between(left, right)]
        for frequency, part in blocks.frame.harmonics(known[observable]).items()
        for wave in [norm * (call("cos", frequency * time) + I * call("sin", frequency * time))]
    ]
    return [Scalar.sum(order) for order in zip(*parts, strict=True)]


def _sampled(result: Result) -> tuple[Result, dict[str, Scalar]]:
    """Positive values that are in no way special, by which symbolic levels can be ranked."""
    names, random = needed_parameters(result), Random(0)
    for _ in range(_SAMPLES_TRIED):
        sample = {name: Scalar(Fraction(random.randrange(500, 3000), 1009)) for name in names}
        with suppress(InputError):
            return substituted(result, sample), sample
    raise InputError(f"no values were found that suit {', '.join(names)}: give some with --set")


def _basis_state(label: Label, space: Space) -> State:
    state, index = parse_label(label, space)
    if index is not None:
        raise InputError(f"matrix elements are between basis states, such as 2,0, and not {label}")
    return state


def _warn_if_mixed(hamiltonian: Blocks, states: set[State]) -> None:
    if hamiltonian.frame.beats:
        message = "the effective Hamiltonian depends on time, so basis states are no eigenstates"
        warnings.warn(message, KatoFormWarning, stacklevel=3)
        return
    for state in sorted(states):
        if others := sorted(hamiltonian.images(state).keys() - {state}):
            warnings.warn(
                f"{ket(state)} is no eigenstate: the effective Hamiltonian couples it to "
                f"{ket(others[0])}. This element is in the basis of the block, which depends on "
                "the method; combine it with the block's eigenvectors",
                KatoFormWarning,
                stacklevel=3,
            )


def _mostly(state: State, block: State, ranked: list[tuple[Sector, Branch]]) -> int:
    """The index of the level that becomes mostly this state as α goes to 0."""
    places = [place for place, (sector, _) in enumerate(ranked) if state in sector.states]
    for place in places:
        sector, branch = ranked[place]
        if branch.vector and abs(branch.vector[sector.states.index(state)]) ** 2 >= MOSTLY:
            return place
    names = ", ".join(indexed(block, place) for place in places)
    raise InputError(f"no level is mostly {ket(state)}, which is shared among {names}: choose one")
