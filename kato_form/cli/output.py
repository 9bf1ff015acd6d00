"""Where a command's output goes, and in which format."""

import sys
from pathlib import Path

import click

from kato_form.files import check_writable, write_atomically
from kato_form.form.streams import stdout_failure
from kato_form.printing.exports import FORMATS, format_for

format_option = click.option(
    "--format",
    type=click.Choice(FORMATS),
    help="The default is text, or what the ending of the -o file stands for.",
)
FILE_HELP = "Write every term to FILE: .json, .txt, .tex, .py, .m, .wl or .frm."


def checked_format(format: str | None, output: Path | None) -> str:
    """Settle the format, and fail before any computing if the file cannot be written."""
    if output:
        check_writable(output)
    return format or (format_for(output) if output else "text")


def deliver(text: str, output: Path | None) -> None:
    """Raise unless all of it was written, so that the caller can keep its result elsewhere."""
    if output:
        write_atomically(output, text)
    else:
        # As bytes, so that a Latin-1 locale cannot refuse α or ħ.
        click.echo(text.encode() if hasattr(sys.stdout, "buffer") else text, nl=False)
        if failure := stdout_failure():
            raise failure
