"""Which algorithm runs."""

from __future__ import annotations

from kato_form.errors import InputError
from kato_form.programs.algebra import Algebra
from kato_form.programs.oscillators import OscillatorAlgebra
from kato_form.programs.potential import find_potential
from kato_form.programs.request import ALGORITHMS, METHODS, Request
from kato_form.systems.system import System

# A Z-table wins while it has only a few H_k, of low degree, to commute with.
_FEW_ORDERS = 2


def choose_algorithm(algebra: Algebra, request: Request) -> str:
    """The algorithm that was asked for, once checked, or the fastest that gives the same result."""
    system = algebra.system
    for kind, name, known in (
        ("method", request.method, METHODS),
        ("algorithm", request.algorithm, ALGORITHMS),
    ):
        if name not in known:
            raise InputError(f"unknown {kind} {name!r}: choose from {', '.join(known)}")
    if request.method != "kato":
        if request.algorithm != "auto":
            raise InputError(
                f"the algorithm {request.algorithm} computes Kato's method, not {request.method}: "
                "leave out --algorithm"
            )
        if system.uniqueness:
            raise InputError(
                f"--uniqueness belongs to Kato's method: {request.method} has its own condition"
            )
        return request.method
    if request.algorithm == "auto":
        return _fastest(algebra, request)
    if request.algorithm != "flow":
        refuse_detuned(system, f"the {request.algorithm} algorithm", "Use --algorithm flow")
    if system.uniqueness and request.algorithm in ("projector", "hypervirial"):
        raise InputError(
            f"the {request.algorithm} algorithm cannot take --uniqueness: "
            "use flow, explicit or triangle"
        )
    if request.algorithm == "hypervirial" and not find_potential(algebra):
        raise InputError("the hypervirial algorithm needs one mode, and a perturbation in q alone")
    return request.algorithm


def refuse_detuned(system: System, what: str, advice: str) -> None:
    if system.is_detuned:
        kept = "blocks" if system.is_matrix else "near resonances"
        raise InputError(
            f"{what} needs each block to have one unperturbed energy, but the {kept} of this "
            f"system join different ones. {advice}"
        )


def _fastest(algebra: Algebra, request: Request) -> str:
    system = algebra.system
    if system.is_detuned or system.uniqueness or system.observables or system.integrals:
        return "flow"
    if find_potential(algebra):
        return "hypervirial"
    if isinstance(algebra, OscillatorAlgebra) and len(algebra.perturbation) <= _FEW_ORDERS:
        return "projector"
    return "flow"
