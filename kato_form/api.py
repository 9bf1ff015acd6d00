"""The functions that join a system, its FORM program, FORM and the result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict, Unpack

from kato_form.errors import InputError, KatoFormWarning
from kato_form.form.deadline import within_timeout
from kato_form.form.discovery import find_form
from kato_form.form.floats import require_floats
from kato_form.form.runner import execute
from kato_form.form.settings import Progress, Settings
from kato_form.form.units import parse_duration, parse_memory
from kato_form.garbage import seldom_collected
from kato_form.input.loading import build_operator, build_system
from kato_form.input.orders import input_warnings
from kato_form.jobs.job import Job
from kato_form.jobs.workfolder import open_workfolder
from kato_form.operators import Series
from kato_form.printing.formula import Formula, Word
from kato_form.programs.choice import needs_degenerate_blocks
from kato_form.programs.collecting import Collector
from kato_form.programs.floating import long_number_warnings
from kato_form.programs.plans import plan_apply, plan_run
from kato_form.programs.program import Step
from kato_form.programs.request import SUPEROPERATORS, Request
from kato_form.programs.words import plan_formula, read_words
from kato_form.results.framing import in_rotating_frame
from kato_form.results.result import Result
from kato_form.results.rounding import rounded
from kato_form.systems.denominators import small_denominator_warnings
from kato_form.systems.system import System
from kato_form.version import __version__

PathLike = str | os.PathLike[str]


class FormOptions(TypedDict, total=False):
    """How FORM runs. Memory is in bytes or text such as "4G", and time in seconds or as "2h"."""

    form: PathLike | None
    workers: int | None
    memory: int | str | None
    scratch: PathLike | None
    timeout: float | str | None
    mpi_ranks: int | None


@within_timeout
def block_diagonalize(
    system: object,
    order: int,
    *,
    method: str = "kato",
    algorithm: str = "auto",
    generator: bool = False,
    observables: Mapping[str, object] | None = None,
    integrals: Mapping[str, object] | None = None,
    uniqueness: object = None,
    parameters: Mapping[str, object] | None = None,
    resonances: Iterable[object] = (),
    blocks: Sequence[int] | None = None,
    classical: bool = False,
    coriolis: bool = True,
    workdir: PathLike | None = None,
    modes: Mapping[str, str] | None = None,
    small: str | Iterable[str] | Mapping[str, int] | None = None,
    symbols: str | Iterable[str] | None = None,
    subspace: str | Iterable[str] | Iterable[int] | None = None,
    digits: int | None = None,
    keep: Iterable[object] = (),
    **form_options: Unpack[FormOptions],
) -> Result:
    """The effective Hamiltonian of a system, exactly. The keywords are `kato-form run`'s options.

    Args:
        system: A built-in name, an expression (text or SymPy), the path of a system file or of a
            force field, or matrices (H0, H1, ...).
        order: The last power of α.
        method: "kato", "schrieffer-wolff", "van-vleck" or "magnus".
        algorithm: How Kato's result is computed. "auto" takes the fastest.
        generator: Whether to give the generator G too.
        observables, integrals: Operators by name, to transform as H is, and the other way.
        uniqueness: The Hermitian F in G = i S_H H1 + P_H F. By default 0.
        parameters: Values by name. Other parameters stay symbols.
        resonances: Near resonances to keep: by names, as "a=2*b", or as shifts, (1, -2). "auto"
            finds a force field's, and keeps them as `keep` does.
        blocks: A label for each row of a matrix. Rows of equal label stay in one block.
        classical: Whether to take the classical limit, a normal form.
        coriolis: Whether to include a molecule's Coriolis term.
        workdir: A folder for checkpoints, from which the same call goes on.
        modes: Kinds by name, such as {"c1,c2": "fermion", "s1..s8": "qubit", "t": "time"}.
        small: The small parameters in place of alpha: "g", or with orders, {"g": 1, "chi": 2}.
        symbols: Names that are parameters, though they look like operators (`--parameter`).
        subspace: Conditions on quanta, such as ["a<=1", "c=0"], or a matrix's rows. Only the
            effective Hamiltonian of the states that meet them all is computed.
        keep: Single couplings to keep, without their multiples and sums: a mask. They are written
            as resonances are, or for a matrix as pairs of rows, such as [(0, 3)].
        digits: Compute in floating point, and give so many significant digits.
        **form_options: How FORM runs: `form`, `workers`, `memory` (bytes, or as "4G"), `scratch`,
            `timeout` (seconds, or as "2h") and `mpi_ranks`.

    Returns:
        The result, whose `hamiltonian[n]` is the operator at αⁿ.

    Example:
        >>> result = block_diagonalize("(p^2 + q^2)/2 + alpha*q^4", 3)
        >>> level_series(result, 0)  # Bender and Wu's series
        [1/2, 3/4, -21/8, 333/16]
    """
    settings = settings_for(form_options, workdir)
    built = build_system(
        system,
        order,
        parameters=parameters,
        observables=observables,
        integrals=integrals,
        uniqueness=uniqueness,
        resonances=resonances,
        blocks=blocks,
        classical=classical,
        modes=modes,
        small=small,
        symbols=symbols,
        subspace=subspace,
        keep=keep,
        coriolis=coriolis,
    )
    return run(built, Request(int(order), method, algorithm, bool(generator), digits), settings)


@within_timeout
def apply(
    superoperator: str,
    operator: object,
    system: object,
    order: int,
    *,
    method: str = "kato",
    uniqueness: object = None,
    parameters: Mapping[str, object] | None = None,
    resonances: Iterable[object] = (),
    blocks: Sequence[int] | None = None,
    classical: bool = False,
    modes: Mapping[str, str] | None = None,
    small: str | Iterable[str] | Mapping[str, int] | None = None,
    symbols: str | Iterable[str] | None = None,
    keep: Iterable[object] = (),
    **form_options: Unpack[FormOptions],
) -> Series:
    """A superoperator of the system, applied to any operator.

    Args:
        superoperator: The unperturbed "P", "S" or "L" = [H0, ·]; "L1" = [H1, ·]; the perturbed
            "P_H", "S_H", "D_H" or "L_H"; or the direct and inverse transformations "U" and "V".
        operator: Text, SymPy, a matrix, an `Operator` or a `Series`.
        system, order, method, uniqueness, keep: As for `block_diagonalize`.
        parameters, resonances, blocks, classical, modes, small, symbols, form_options: Likewise.

    Returns:
        The image, through `order`.

    Example:
        >>> average = apply("P", "q^2", "quartic", 0)
        >>> average[0].to_matrix(3).diagonal().round(9).tolist()  # <n|q^2|n> = n + 1/2
        [0.5, 1.5, 2.5]
    """
    built = build_system(
        system,
        order,
        uniqueness=uniqueness,
        parameters=parameters,
        resonances=resonances,
        blocks=blocks,
        classical=classical,
        modes=modes,
        small=small,
        symbols=symbols,
        keep=keep,
    )
    operand = build_operator(built, operator)
    return image(superoperator, operand, built, method, settings_for(form_options))


@within_timeout
def connecting_generator(
    system: object,
    order: int,
    first: object,
    second: object,
    *,
    parameters: Mapping[str, object] | None = None,
    resonances: Iterable[object] = (),
    blocks: Sequence[int] | None = None,
    classical: bool = False,
    modes: Mapping[str, str] | None = None,
    small: str | Iterable[str] | Mapping[str, int] | None = None,
    symbols: str | Iterable[str] | None = None,
    **form_options: Unpack[FormOptions],
) -> Series:
    """The generator that connects the effective Hamiltonians of two uniqueness conditions.

    Args:
        first, second: The two uniqueness operators F. None stands for 0.
        system, order: As for `block_diagonalize`.
        parameters, resonances, blocks, classical, modes, small, symbols, form_options: Likewise.

    Returns:
        The block-diagonal G21, whose direct ordered exponential takes the first to the second.

    Example:
        >>> g21 = connecting_generator("quartic", 1, "q^2", None)
        >>> g21[0] == apply("P", "q^2", "quartic", 0)[0]  # it starts with P(F1 - F2)
        True
    """
    built = build_system(
        system,
        order,
        parameters=parameters,
        resonances=resonances,
        blocks=blocks,
        classical=classical,
        modes=modes,
        small=small,
        symbols=symbols,
    )
    return connection(built, first, second, settings_for(form_options))


@within_timeout
def formula(name: str, order: int, **form_options: Unpack[FormOptions]) -> Formula:
    """A perturbation formula that holds for any system, as words in P, S and L = [H1, ·].

    Args:
        name: "generator", "hamiltonian", "projector", "pseudoinverse" or "nilpotent".
        order, form_options: As for `block_diagonalize`.

    Returns:
        A formula with `terms`, `to_text()`, `to_latex()` and `to_json()`.

    Example:
        >>> formula("hamiltonian", 2).terms[-1]  # the second order is -P[H1, S H1]/2
        Word(order=2, word='PLS', coefficient=Fraction(-1, 2))
    """
    program, outputs = plan_formula(name, order)
    words: list[Word] = []

    def read(step: Step, path: Path) -> None:
        if step.key in outputs:
            words.extend(Word(outputs[step.key].order, *word) for word in read_words(path))

    execute(program, settings_for(form_options), on_step=read)
    return Formula(name, order, tuple(words))


@seldom_collected()
def run(
    system: System,
    request: Request,
    settings: Settings,
    on_progress: Callable[[Progress], None] | None = None,
    finished: Callable[[Result], Result] = in_rotating_frame,
) -> Result:
    form = find_form(settings)
    if request.digits is not None:
        require_floats(form, settings)
    plan, order = plan_run(system, request), request.order
    cautions = (*input_warnings(system), *small_denominator_warnings(system))
    cautions += long_number_warnings(system) if request.digits is None else ()
    for caution in cautions:
        warnings.warn(caution, KatoFormWarning, stacklevel=6)
    collector = Collector(plan)

    def through(last: int) -> Result:
        hamiltonian = collector.series("hamiltonian", last)
        return Result(
            request.method, last, hamiltonian, plan.algorithm, system=system, warnings=cautions
        )

    with ExitStack() as stack:
        folder = None
        if settings.workdir:
            folder = stack.enter_context(open_workfolder(settings.workdir, Job(system, request)))

        def read(step: Step, path: Path) -> None:
            output = collector.read(step, path)
            if folder and output and output.kind == "hamiltonian":
                folder.save_partial(finished(rounded(through(output.order), request.digits)))

        execution = execute(plan.program, settings, on_progress=on_progress, on_step=read)
        result = replace(
            through(order),
            generator=collector.series("generator", order - 1) if request.generator else None,
            observables=collector.named_series("observables", order, system.observables),
            integrals=collector.named_series("integrals", order, system.integrals),
            provenance={
                "kato_form": __version__,
                "form": execution.form_version,
                "workers": execution.workers,
                "seconds": round(execution.seconds, 3),
                "peak_memory": execution.peak_memory,
                "steps": len(plan.program.steps),
                "reused_steps": execution.reused_steps,
            },
        )
        result = finished(rounded(result, request.digits))
        if folder:
            folder.save_result(result)
    return result


def image(
    superoperator: str, operand: Series, system: System, method: str, settings: Settings
) -> Series:
    if superoperator not in SUPEROPERATORS:
        known = ", ".join(SUPEROPERATORS)
        raise InputError(f"unknown superoperator {superoperator!r}: choose from {known}")
    order, named = system.hamiltonian.order, {"operand": operand}
    system = replace(system, observables={}, integrals={})
    if superoperator in ("U", "V"):
        given: Any = {"observables": named} if superoperator == "V" else {"integrals": named}
        # The image stays in the frame of its operand, so that superoperators can be combined.
        result = run(
            replace(system, **given), Request(order, method), settings, finished=lambda x: x
        )
        return {**result.observables, **result.integrals}["operand"]
    plan = plan_apply(superoperator, operand, replace(system, uniqueness=None))
    collector = Collector(plan)
    execute(plan.program, settings, on_step=collector.read)
    return collector.series("image", order)


def connection(system: System, first: object, second: object, settings: Settings) -> Series:
    """G21 = P V2 (F1 − F2), where V2 is the inverse transformation for F2."""
    if system.keep:
        raise InputError(f"a connecting generator {needs_degenerate_blocks(system)}")
    zero = system.hamiltonian * 0
    start, end = (
        build_system(system, zero.order, uniqueness=zero if given is None else given)
        for given in (first, second)
    )
    difference = (start.uniqueness or zero) - (end.uniqueness or zero)
    return image("P", image("V", difference, end, "kato", settings), end, "kato", settings)


def settings_for(options: FormOptions, workdir: PathLike | None = None) -> Settings:
    if unknown := sorted(options.keys() - FormOptions.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    form, scratch = options.get("form"), options.get("scratch")
    memory, timeout = options.get("memory"), options.get("timeout")
    return Settings(
        form=None if form is None else os.fspath(form),
        workers=options.get("workers"),
        memory=parse_memory(memory) if isinstance(memory, str) else memory,
        scratch=None if scratch is None else Path(scratch),
        timeout=parse_duration(timeout) if isinstance(timeout, str) else timeout,
        mpi_ranks=options.get("mpi_ranks"),
        workdir=None if workdir is None else Path(workdir),
    )
