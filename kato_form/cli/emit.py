"""`kato-form emit`."""

from pathlib import Path
from typing import Any

import click

from kato_form.cli import options
from kato_form.cli.output import deliver
from kato_form.files import check_writable
from kato_form.form.buffers import setup_lines
from kato_form.programs.plans import plan_run


@click.command()
@options.system_options
@options.request_options
@options.output_option("Write the program to FILE instead of printing it.")
@click.option(
    "--workers", type=click.IntRange(min=1), metavar="N", help="Threads to suggest for tform."
)
def command(output: Path | None, workers: int | None, **given: Any) -> None:
    """Write the FORM program of a run, without running it.

    The program is self-contained. It runs under plain form or tform, and prints each order in
    Wick order, with ad1, a1, ad2, ... for the ladder operators.
    """
    if output:
        check_writable(output)
    plan = plan_run(options.system_from(given, given["order"]), options.request_from(given))
    usage = f"* Run it with: tform -w{workers or 'N'} FILE.frm\n"
    deliver(setup_lines(plan.program) + usage + plan.plain_text(), output)
