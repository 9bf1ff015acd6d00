"""`kato-form verify`."""

from dataclasses import replace
from pathlib import Path

import click

from kato_form.cli.options import assignments, result_argument, set_option
from kato_form.input.loading import build_system
from kato_form.results.editing import parameters_of, substituted, truncated
from kato_form.results.storage import load
from kato_form.verification import verify


@click.command()
@result_argument
@click.option("--order", type=click.IntRange(min=0), metavar="N", help="Stop after alpha^N.")
@click.option(
    "--thorough",
    is_flag=True,
    help="Rebuild the generator, observables and basis in full, however long it takes.",
)
@set_option
@click.option(
    "--seed", default=0, show_default=True, help="Chooses the values of hbar and free parameters."
)
@click.option("--system", metavar="NAME|FILE", help="The system, if RESULT does not record it.")
@click.option("--hamiltonian", metavar="EXPR", help="The same, as an expression.")
def command(
    path: Path,
    order: int | None,
    thorough: bool,
    values: tuple[str, ...],
    seed: int,
    system: str | None,
    hamiltonian: str | None,
) -> None:
    """Check a saved result by an independent exact calculation, without FORM.

    It says what it covered and what it could not. If the result is wrong, it names the first
    wrong order and exits with status 1.
    """
    if system is not None and hamiltonian is not None:
        raise click.UsageError("give --system or --hamiltonian, not both")
    result, given = load(path), assignments(values)
    if order is not None:
        result = truncated(result, order)
    if (source := hamiltonian if system is None else system) is not None:
        free = parameters_of(replace(result, system=None))
        fixed = {name: given.pop(name) for name in list(given) if name not in free}
        kind = "hamiltonian" if system is None else "system"
        named = build_system(source, result.order, kind=kind, parameters=fixed)
        result = replace(result, system=named)
    report = verify(substituted(result, given), thorough=thorough, seed=seed)
    click.echo(str(report).encode())
    if not report.passed:
        raise SystemExit(1)
