"""`kato-form formula`."""

from pathlib import Path
from typing import Any

import click

from kato_form import api
from kato_form.cli import options
from kato_form.cli.output import checked_format, deliver
from kato_form.errors import InputError
from kato_form.form.deadline import within_timeout
from kato_form.printing.formula import Formula
from kato_form.programs.request import FORMULAS

_WRITERS = {"text": Formula.to_text, "latex": Formula.to_latex, "json": Formula.to_json}


@click.command()
@click.argument("name", type=click.Choice(FORMULAS), metavar="NAME")
@options.order_option
@click.option(
    "--format",
    type=click.Choice(list(_WRITERS)),
    help="The default is text, or what the ending of the -o file stands for.",
)
@options.output_option("Write to FILE: .txt, .tex or .json.")
@options.form_options
@within_timeout
def command(name: str, order: int, format: str | None, output: Path | None, **given: Any) -> None:
    """Derive a formula as words in P, S and L = [H1, .].

    NAME is generator, hamiltonian, projector (P_H), pseudoinverse (S_H) or nilpotent (D_H). The
    rightmost letter of a word acts first. The number of words grows fourfold with each order.
    """
    format = checked_format(format, output)
    if format not in _WRITERS:
        raise InputError(f"a formula cannot be written to {output}: end it in .txt, .tex or .json")
    deliver(_WRITERS[format](api.formula(name, order, **given)), output)
