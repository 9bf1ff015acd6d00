"""Which algorithm runs."""

from __future__ import annotations

from kato_form.errors import InputError
from kato_form.programs.algebra import Algebra
from kato_form.programs.algorithms import TABLE, Algorithm
from kato_form.programs.request import ALGORITHMS, METHODS, Request
from kato_form.systems.system import System


def choose_algorithm(algebra: Algebra, request: Request) -> Algorithm:
    """The algorithm that was asked for, once checked, or the fastest that gives the same result."""
    system, method, name = algebra.system, request.method, request.algorithm
    for kind, given, known in (("method", method, METHODS), ("algorithm", name, ALGORITHMS)):
        if given not in known:
            raise InputError(f"unknown {kind} {given!r}: choose from {', '.join(known)}")
    transforms = bool(system.observables or system.integrals)
    ranked = sorted(TABLE, key=lambda x: -x.ranks(algebra)[transforms])
    ranked = [x for x in ranked if x.method == method]
    wanted = [x for x in ranked if name in ("auto", x.name)]
    if not wanted:
        raise InputError(
            f"the algorithm {name} computes Kato's method, not {method}: leave out --algorithm"
        )
    if system.uniqueness and method != "kato":
        raise InputError(f"--uniqueness belongs to Kato's method: {method} has its own condition")
    for algorithm in wanted:
        if not (obstacle := _obstacle(algorithm, algebra, ranked)):
            return algorithm
    raise InputError(f"the {algorithm.name} algorithm {obstacle}")


def needs_degenerate_blocks(system: System) -> str:
    return (
        "needs each block to have one unperturbed energy, but the "
        f"{system.partition.joined_by} of this system join different ones"
    )


def _obstacle(algorithm: Algorithm, algebra: Algebra, others: list[Algorithm]) -> str | None:
    """Why the algorithm cannot run on this system, and which of the others could."""
    if algebra.system.partition.is_detuned and not algorithm.takes_detuned:
        able = " or ".join(x.name for x in others if x.takes_detuned)
        return f"{needs_degenerate_blocks(algebra.system)}. Use --algorithm {able}"
    if algebra.system.uniqueness and not algorithm.takes_uniqueness:
        *first, last = (x.name for x in others if x.takes_uniqueness)
        return f"cannot take --uniqueness: use {', '.join(first)} or {last}"
    return f"needs {algorithm.needs}" if algorithm.prepare(algebra) is None else None
