"""Which algorithm runs."""

from __future__ import annotations

from collections.abc import Callable

from kato_form.errors import InputError
from kato_form.programs.algebra import Algebra
from kato_form.programs.algorithms import TABLE, Algorithm
from kato_form.programs.request import ALGORITHMS, METHODS, Request
from kato_form.systems.system import System


def choose_algorithm(system: System, request: Request, algebra: Callable[[], Algebra]) -> Algorithm:
    """The algorithm that was asked for, once checked, or the fastest that gives the same result.

    `algebra` gives that of the commutators, which only a system with constant gaps has.
    """
    method, name = request.method, request.algorithm
    for kind, given, known in (("method", method, METHODS), ("algorithm", name, ALGORITHMS)):
        if given not in known:
            raise InputError(f"unknown {kind} {given!r}: choose from {', '.join(known)}")
    every = [x for x in TABLE if x.method == method]
    own = [x for x in every if x.masks[bool(system.keep)]]
    wanted = [x for x in own if name in ("auto", x.name)]
    if not wanted and any(x.name == name for x in every):
        able = own[0].name if method == "kato" else "auto"
        raise InputError(
            f"the {name} algorithm {needs_degenerate_blocks(system)}. Use --algorithm {able}"
        )
    if not wanted:
        raise InputError(
            f"the algorithm {name} computes Kato's method, not {method}: leave out --algorithm"
        )
    if system.uniqueness and method != "kato":
        raise InputError(f"--uniqueness belongs to Kato's method: {method} has its own condition")
    if system.subspace and (request.generator or system.integrals):
        raise InputError(
            "a generator or an integral leads out of the subspace, which is all that is computed: "
            "leave out --subspace, or ask for observables alone"
        )
    if not system.partition.has_constant_gaps:
        return _on_states(system, request, wanted)
    if len(wanted) > 1:
        transforms = bool(system.observables or system.integrals)
        wanted.sort(key=lambda x: -x.ranks(algebra())[transforms])
    obstacles = []
    for algorithm in wanted:
        if not (obstacle := _obstacle(algorithm, system, algebra, own)):
            return algorithm
        subject = f"{algorithm.name} algorithm" if method == "kato" else f"method {method}"
        obstacles.append(f"the {subject} {obstacle}")
    raise InputError(obstacles[0])


def needs_degenerate_blocks(system: System) -> str:
    if system.keep:
        return "needs whole blocks, but --keep and --resonance auto keep single couplings"
    return (
        "needs each block to have one unperturbed energy, but the "
        f"{system.partition.joined_by} of this system join different ones"
    )


def needs_constant_gaps(system: System) -> str:
    if system.subspace:
        return "works on whole operators, and cannot take a subspace"
    return "needs constant gaps, but this H0 makes them depend on the state"


def _on_states(system: System, request: Request, wanted: list[Algorithm]) -> Algorithm:
    if system.uniqueness:
        raise InputError(f"a uniqueness condition {needs_constant_gaps(system)}")
    if found := next((x for x in wanted if x.on_states), None):
        return found
    if request.algorithm != "auto":
        raise InputError(
            f"the {request.algorithm} algorithm {needs_constant_gaps(system)}. "
            "Use --algorithm bloch"
        )
    able = " or ".join(x.method for x in TABLE if x.on_states)
    raise InputError(
        f"the method {request.method} {needs_constant_gaps(system)}. Use --method {able}"
    )


def _obstacle(
    algorithm: Algorithm, system: System, algebra: Callable[[], Algebra], others: list[Algorithm]
) -> str | None:
    """Why the algorithm cannot run on this system, and which of the others could."""
    if system.partition.is_detuned and not algorithm.takes_detuned:
        able = " or ".join(x.name for x in others if x.takes_detuned)
        return f"{needs_degenerate_blocks(system)}. Use --algorithm {able}"
    if system.uniqueness and not algorithm.takes_uniqueness:
        *first, last = (x.name for x in reversed(others) if x.takes_uniqueness)
        return f"cannot take --uniqueness: use {', '.join(first)} or {last}"
    if algorithm.on_states:
        if system.mechanics.has_states:
            return None
        return (
            "works on quantum states, so it has no classical limit: use --method kato with "
            "--algorithm auto, or --method van-vleck or magnus"
        )
    return f"needs {algorithm.needs}" if algorithm.prepare(algebra()) is None else None
