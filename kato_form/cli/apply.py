"""`kato-form apply`."""

from pathlib import Path
from typing import Any

import click

from kato_form import api
from kato_form.cli import options
from kato_form.cli.output import FILE_HELP, checked_format, deliver, format_option
from kato_form.form.deadline import within_timeout
from kato_form.input.loading import build_operator
from kato_form.printing.exports import export_series
from kato_form.programs.request import SUPEROPERATORS


@click.command()
@click.argument("superoperator", type=click.Choice(SUPEROPERATORS), metavar="SUPEROPERATOR")
@click.argument("operator", metavar="EXPR")
@options.hamiltonian_options
@options.uniqueness_option
@options.order_option
@options.method_option
@format_option
@options.output_option(FILE_HELP)
@options.form_options
@within_timeout
def command(
    superoperator: str, operator: str, format: str | None, output: Path | None, **given: Any
) -> None:
    """Apply a superoperator of a system to the operator EXPR.

    \b
    P, S, L             the unperturbed average, its integral, and [H0, .]
    L1                  [H1, .]
    P_H, S_H, D_H, L_H  the perturbed average, pseudo-inverse, eigen-nilpotent, and [H, .]
    U, V                the direct and the inverse transformation of --method
    """
    format, settings = checked_format(format, output), options.settings_from(given)
    system = options.system_from(given, given["order"])
    image = api.image(
        superoperator, build_operator(system, operator), system, given["method"], settings
    )
    deliver(export_series("image", image, format, system.mechanics), output)
