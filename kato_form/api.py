"""The functions that join a system, its FORM program, FORM and the result."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

from kato_form.errors import InputError, KatoFormWarning
from kato_form.form.discovery import find_form
from kato_form.form.runner import execute
from kato_form.form.settings import Progress, Settings
from kato_form.form.units import parse_duration, parse_memory
from kato_form.input.loading import build_operator, build_system
from kato_form.input.orders import unread_term_warnings
from kato_form.jobs.job import Job
from kato_form.jobs.workfolder import open_workfolder
from kato_form.operators import Series
from kato_form.printing.formula import Formula, Word
from kato_form.programs.collecting import Collector
from kato_form.programs.plans import plan_apply, plan_run
from kato_form.programs.program import Step
from kato_form.programs.request import SUPEROPERATORS, Request
from kato_form.programs.words import plan_formula, read_words
from kato_form.results.result import Result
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
    **form_options: Unpack[FormOptions],
) -> Result:
    """The effective Hamiltonian of a system through α**order, exactly.

    `system` is a built-in name, an expression (text or SymPy), the path of a system file or of a
    force field, or matrices (H0, H1, ...). The keywords are the options of `kato-form run`:
    `observables` and `integrals` map names to operators, and `parameters` maps names to values.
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
        coriolis=coriolis,
    )
    return run(built, Request(int(order), method, algorithm, bool(generator)), settings)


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
    **form_options: Unpack[FormOptions],
) -> Series:
    """A superoperator of the system, applied to any operator, through α**order.

    P, S and L = [H0, ·] are the unperturbed ones, and L1 = [H1, ·]. P_H, S_H, D_H and L_H are the
    perturbed ones. U and V are the direct and the inverse transformation of `method`.
    """
    built = build_system(
        system,
        order,
        uniqueness=uniqueness,
        parameters=parameters,
        resonances=resonances,
        blocks=blocks,
        classical=classical,
    )
    operand = build_operator(built, operator)
    return image(superoperator, operand, built, method, settings_for(form_options))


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
    **form_options: Unpack[FormOptions],
) -> Series:
    """The block-diagonal G21 whose direct ordered exponential takes the effective Hamiltonian of
    the uniqueness operator `first` to that of `second`. None stands for F = 0."""
    built = build_system(
        system,
        order,
        parameters=parameters,
        resonances=resonances,
        blocks=blocks,
        classical=classical,
    )
    return connection(built, first, second, settings_for(form_options))


def formula(name: str, order: int, **form_options: Unpack[FormOptions]) -> Formula:
    """The generator, hamiltonian, projector, pseudoinverse or nilpotent, as words in P, S and L."""
    program, outputs = plan_formula(name, order)
    words: list[Word] = []

    def read(step: Step, path: Path) -> None:
        if step.key in outputs:
            words.extend(Word(outputs[step.key].order, *word) for word in read_words(path))

    execute(program, settings_for(form_options), on_step=read)
    return Formula(name, order, tuple(words))


def run(
    system: System,
    request: Request,
    settings: Settings,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    find_form(settings)
    plan, order = plan_run(system, request), request.order
    cautions = (*unread_term_warnings(system), *small_denominator_warnings(system))
    for caution in cautions:
        warnings.warn(caution, KatoFormWarning, stacklevel=3)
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
                folder.save_partial(through(output.order))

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
    if superoperator == "V":
        result = run(replace(system, observables=named), Request(order, method), settings)
        return result.observables["operand"]
    if superoperator == "U":
        result = run(replace(system, integrals=named), Request(order, method), settings)
        return result.integrals["operand"]
    plan = plan_apply(superoperator, operand, replace(system, uniqueness=None))
    collector = Collector(plan)
    execute(plan.program, settings, on_step=collector.read)
    return collector.series("image", order)


def connection(system: System, first: object, second: object, settings: Settings) -> Series:
    """G21 = P V2 (F1 − F2), where V2 is the inverse transformation for F2."""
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
