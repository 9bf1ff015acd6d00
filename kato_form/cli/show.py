"""`kato-form show`."""

from pathlib import Path

import click

from kato_form.cli.options import assignments, output_option, result_argument, set_option
from kato_form.cli.output import FILE_HELP, checked_format, deliver, format_option
from kato_form.errors import InputError
from kato_form.printing.exports import export
from kato_form.results.editing import substituted, truncated
from kato_form.results.storage import load


@click.command()
@result_argument
@format_option
@click.option("--order", type=click.IntRange(min=0), metavar="N", help="Stop after order N.")
@click.option("--full", is_flag=True, help="Print every term exactly. Other formats always do.")
@set_option
@output_option(FILE_HELP)
def command(
    path: Path,
    format: str | None,
    order: int | None,
    full: bool,
    values: tuple[str, ...],
    output: Path | None,
) -> None:
    """Print or export a saved result.

    RESULT is a JSON file from `kato-form run`, or a work folder.
    """
    format = checked_format(format, output)
    result = load(path)
    if output and output.exists() and output.samefile(path):
        raise InputError(f"cannot write {output}: it is the result being read")
    if order is not None:
        result = truncated(result, order)
    result = substituted(result, assignments(values))
    deliver(export(result, format, full=full or bool(output)), output)
