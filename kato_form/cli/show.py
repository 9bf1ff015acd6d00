"""`kato-form show`."""

from __future__ import annotations

from pathlib import Path

import click

from kato_form.cli.options import assignments
from kato_form.errors import InputError
from kato_form.files import check_writable, write_atomically
from kato_form.results.editing import substituted, truncated
from kato_form.results.exports import FORMATS, export, format_for
from kato_form.results.storage import load


@click.command()
@click.argument("path", metavar="RESULT", type=click.Path(path_type=Path))
@click.option(
    "--format",
    type=click.Choice(FORMATS),
    help="The default is text, or what the ending of the -o file stands for.",
)
@click.option("--order", type=click.IntRange(min=0), metavar="N", help="Stop after alpha^N.")
@click.option("--full", is_flag=True, help="Print every term exactly. Other formats always do.")
@click.option(
    "--set", "values", multiple=True, metavar="NAME=VALUE", help="Fix a parameter. Repeatable."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write every term to FILE: .txt, .json, .tex, .py, .m, .wl or .frm.",
)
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
    format = format or (format_for(output) if output else "text")
    result = load(path)
    if output:
        check_writable(output)
        if output.exists() and output.samefile(path):
            raise InputError(f"cannot write {output}: it is the result being read")
    if order is not None:
        result = truncated(result, order)
    text = export(substituted(result, assignments(values)), format, full=full or bool(output))
    if output:
        write_atomically(output, text)
    else:
        click.echo(text.encode(), nl=False)
