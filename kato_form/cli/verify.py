"""`kato-form verify`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from kato_form.cli.options import assignments, hamiltonian_options, result_argument, system_from
from kato_form.results.editing import parameters_of, substituted, truncated
from kato_form.results.storage import load
from kato_form.verification import verify


@click.command()
@result_argument
@click.option("--order", type=click.IntRange(min=0), metavar="N", help="Stop after order N.")
@click.option(
    "--thorough",
    is_flag=True,
    help="Calculate exactly, and rebuild the generator, observables and basis in full, however "
    "long it takes.",
)
@click.option(
    "--seed",
    default=0,
    show_default=True,
    help="Chooses the prime, and the values of hbar and free parameters.",
)
@hamiltonian_options
def command(
    path: Path, order: int | None, thorough: bool, seed: int, values: tuple[str, ...], **named: Any
) -> None:
    """Check a saved result by an independent calculation, without FORM.

    It says what it covered and what it could not. If the result is wrong, it names the first
    wrong order and exits with status 1.

    If RESULT does not record its system, describe that with the same options as for `run`.
    """
    result, given = load(path), assignments(values)
    if order is not None:
        result = truncated(result, order)
    if any(x or x == "" for x in named.values()):
        free = parameters_of(replace(result, system=None))
        fixed = [f"{name}={given.pop(name)}" for name in list(given) if name not in free]
        system = system_from(named | {"values": fixed}, result.order, announce=False)
        result = replace(result, system=system)
    report = verify(substituted(result, given), thorough=thorough, seed=seed)
    click.echo(str(report).encode())
    if not report.passed:
        raise SystemExit(1)
