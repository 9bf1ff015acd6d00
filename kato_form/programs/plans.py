"""The programs that kato-form runs: block-diagonalization, and a superoperator on an operator."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from hashlib import sha256

from kato_form.errors import InputError
from kato_form.operators import Series
from kato_form.programs.algebra import Algebra
from kato_form.programs.algorithms import Algorithm
from kato_form.programs.choice import choose_algorithm, needs_constant_gaps, needs_degenerate_blocks
from kato_form.programs.floating import working_digits
from kato_form.programs.masked_algebra import MaskedAlgebra
from kato_form.programs.matrix_algebra import MatrixAlgebra
from kato_form.programs.oscillator_algebra import OscillatorAlgebra
from kato_form.programs.program import Program
from kato_form.programs.rendering import Composer, Output
from kato_form.programs.request import Request
from kato_form.programs.state_algebra import StateAlgebra
from kato_form.systems.system import System

# For each superoperator: the unit of its image, since FORM works without units; and for P_H, S_H
# and D_H the factor (-z, 1, -z^2) that moves them to the resolvent's z^0 term. -z is written
# im*part*z, where `part` becomes i at the end, because conjugation in a Z-table also negates z.
_SUPEROPERATORS = {
    "P": ("1", None),
    "S": ("`PERENERGY'", None),
    "L": ("`ENERGY'", None),
    "L1": ("`ENERGY'*`SCALE'", None),
    "L_H": ("`ENERGY'", None),
    "P_H": ("1", "im*part*z"),
    "S_H": ("`PERENERGY'", "1"),
    "D_H": ("`ENERGY'", "-z^2"),
}
_ALGEBRAS: dict[str, Callable[[System, Mapping[str, Series], bool], Algebra]] = {
    "shifts": OscillatorAlgebra,
    "rows": MatrixAlgebra,
}
_MASKED_ALGEBRAS = _ALGEBRAS | {"shifts": MaskedAlgebra}


@dataclass(frozen=True)
class Calculation:
    """A program, with what is needed to read its results."""

    algorithm: str
    algebra: Algebra
    program: Program
    outputs: Mapping[str, Output]
    composer: Composer

    def plain_text(self) -> str:
        """The same calculation without checkpoints, printing its results."""
        return self.program.preamble + self.composer.plain_steps()


def algorithm_for(system: System, request: Request) -> str:
    algorithm, algebra = _chosen(system, request)
    working_digits(request.digits, algebra)
    return algorithm.name


def _chosen(system: System, request: Request) -> tuple[Algorithm, Algebra]:
    operands = _operands(system)
    commutators = cache(lambda: _algebra(system, operands, not (request.generator or operands)))
    algorithm = choose_algorithm(system, request, commutators)
    if algorithm.on_states:
        return algorithm, StateAlgebra(system, operands, request.generator)
    return algorithm, commutators()


def plan_run(system: System, request: Request) -> Calculation:
    order = request.order
    if system.hamiltonian.order != order:
        raise InputError(f"the system is expanded to order {system.hamiltonian.order}, not {order}")
    operands = _operands(system)
    algorithm, algebra = _chosen(system, request)
    pruning = not (request.generator or operands)

    def reach(n: int) -> int | str:
        """The orders in which a term of order n must return to the diagonal, or be dropped."""
        return order - n if pruning and algebra.can_prune(n, order - n) else "all"

    context = _context(algebra) | {
        "algorithm": algorithm.name.replace("-", "_"),
        "method": request.method,
        "generator": request.generator,
        "observables": [name for name in operands if name.startswith("Ob")],
        "integrals": [name for name in operands if name.startswith("In")],
        "prepared": algorithm.prepare(algebra),
        "pruning": pruning,
        "reach": reach,
        "working_digits": working_digits(request.digits, algebra),
    }
    composer = Composer(context, hamiltonian=(0, "`ENERGY'"), generator=(1, "im"))
    composer.schedule("run")
    derived = [(f"Slope{n}", f"{n + 1}*H{n + 1}") for n in range(order)]
    if any(composer.declared("reads_seed")):
        free = " + im*z*Unique{n}" if system.uniqueness else ""
        derived += [(f"Seed{n}", f"Slope{n}" + free.format(n=n)) for n in range(order)]
    title = f"{system.name} to order {order}: method {request.method}, algorithm {algorithm.name}"
    return _plan(algorithm.name, algebra, composer, title, derived)


def plan_apply(superoperator: str, operand: Series, system: System) -> Calculation:
    unit, seed = _SUPEROPERATORS[superoperator]
    if superoperator == "L1" and not system.hamiltonian.order:
        raise InputError("L1 needs order 1 or more, since H1 is not read at order 0")
    if not system.partition.has_constant_gaps:
        raise InputError(f"{superoperator} {needs_constant_gaps(system)}. Only U and V do not")
    if seed and system.partition.is_detuned:
        reason = needs_degenerate_blocks(system)
        raise InputError(f"{superoperator} {reason}. Combine U, P and V instead")
    algebra, order = _algebra(system, {"Operand": operand}, False), system.hamiltonian.order

    def commutators(n: int) -> list[tuple[int, int]]:
        """The pairs (k, j) of each [H_k, operand_j] in the image's order n."""
        single = {"L": [(0, n)], "L1": [(1, n)]}
        return single.get(superoperator, [(k, n - k) for k in range(n + 1)])

    context = _context(algebra) | {"superoperator": superoperator, "commutators": commutators}
    composer = Composer(context, image=(0, unit))
    composer.schedule("apply")
    seeds = [(f"Seed{n}", f"{seed}*Operand{n}") for n in range(order + 1) if seed]
    title = f"{superoperator} in {system.name}, to order {order}"
    return _plan(superoperator, algebra, composer, title, seeds)


def _operands(system: System) -> dict[str, Series]:
    kinds = (("Ob", system.observables), ("In", system.integrals))
    return {f"{kind}{k}x": x for kind, named in kinds for k, x in enumerate(named.values(), 1)}


def _algebra(system: System, operands: Mapping[str, Series], pruning: bool) -> Algebra:
    """With `pruning`, only the effective Hamiltonian is wanted."""
    kind = (_MASKED_ALGEBRAS if system.keep else _ALGEBRAS)[system.space[0].blocks_by]
    return kind(system, operands, pruning)


def _context(algebra: Algebra) -> dict[str, object]:
    order = algebra.system.hamiltonian.order
    return algebra.context() | {
        "working_digits": None,
        "order": order,
        "orders": range(1, order + 1),
        "terms_at": algebra.terms_at,
        "period": algebra.period,
        "pole_spacing": algebra.pole_spacing,
    }


def _plan(
    algorithm: str, algebra: Algebra, composer: Composer, title: str, derived: list[tuple[str, str]]
) -> Calculation:
    inputs = [(x, algebra.written(x.terms)) for x in algebra.inputs]
    context = algebra.context()
    method, digits = map(composer.context.get, ("method", "working_digits"))
    representation = f"{algorithm} {method} {digits} {context!r}"
    preamble = composer.preamble(
        ["coefficients", algebra.template],
        ["superoperators", "commutators"],
        title=title,
        inputs=[*((x.name, text) for x, text in inputs), *derived],
        **algebra.tables(general_products=set(composer.declared("only_with_h")) != {True}),
    )

    @cache
    def identity(order: int) -> str:
        read = [(x.name, text) for x, text in inputs if x.order <= order]
        return sha256(f"{representation} {read}".encode()).hexdigest()

    order = algebra.system.hamiltonian.order
    program, outputs = composer.program(
        preamble,
        identity,
        term_bytes=400_000 if context["gap_kind"] == "function" else 16_000 + 400 * order,
        expression_bytes=1_000_000 + order**5 * algebra.system.size,
    )
    return Calculation(algorithm, algebra, program, outputs, composer)
