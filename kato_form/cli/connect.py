"""`kato-form connect`."""

from pathlib import Path
from typing import Any

import click

from kato_form import api
from kato_form.cli import options
from kato_form.cli.output import FILE_HELP, checked_format, deliver, format_option
from kato_form.errors import InputError
from kato_form.form.deadline import within_timeout
from kato_form.printing.exports import export_series


@click.command()
@options.hamiltonian_options
@click.option("--from", "first", metavar="EXPR", help="The first run's --uniqueness. By default 0.")
@click.option("--to", "second", metavar="EXPR", help="The second run's --uniqueness. By default 0.")
@options.order_option
@format_option
@options.output_option(FILE_HELP)
@options.form_options
@within_timeout
def command(
    first: str | None, second: str | None, format: str | None, output: Path | None, **given: Any
) -> None:
    """Find the generator that connects two effective Hamiltonians.

    It is block-diagonal, and its direct ordered exponential takes the effective Hamiltonian of
    one uniqueness condition to that of another.
    """
    if first is None and second is None:
        raise InputError("give --from, --to or both: the two uniqueness operators to connect")
    format, settings = checked_format(format, output), options.settings_from(given)
    system = options.system_from(given, given["order"])
    generator = api.connection(system, first, second, settings)
    deliver(export_series("G21", generator, format, system.mechanics), output)
