"""`kato-form spectrum`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from kato_form.cli.levels import hbar_option
from kato_form.cli.options import assignments, output_option, result_argument, set_option
from kato_form.cli.output import deliver
from kato_form.errors import InputError
from kato_form.files import check_writable


@click.command()
@result_argument
@click.option(
    "--format",
    type=click.Choice(["text", "json", "csv"]),
    help="The default is text, or what the ending of the -o file stands for.",
)
@output_option("Write a table to FILE (.txt, .json, .csv), or a plot (.png, .pdf, .svg).")
@click.option(
    "--quanta",
    default=2,
    show_default=True,
    metavar="N",
    help="The most that a listed band may have.",
)
@click.option(
    "--observable",
    multiple=True,
    metavar="NAME",
    help="Take intensities from this observable of the run. Repeatable.  [default: the dipole]",
)
@click.option(
    "--polyads",
    type=click.Choice(["cut", "whole"]),
    help="Leave out their states with more than two quanta, or N, as Gaussian does; or not.  "
    "[default: cut for a molecule]",
)
@click.option("--width", type=float, metavar="FWHM", help="Of the lines in a plot.")
@click.option("--window", type=(float, float), metavar="FROM TO", help="The energies to plot.")
@click.option("--alpha", metavar="VALUE", help="Not needed for a molecule, or without alpha in H.")
@hbar_option
@set_option
def command(
    path: Path,
    format: str | None,
    output: Path | None,
    width: float | None,
    window: tuple[float, float] | None,
    values: tuple[str, ...],
    **choices: Any,
) -> None:
    """List or plot the fundamentals, overtones and combinations of a saved result.

    Resonant states are diagonalized in their polyads. A dipole gives IR intensities in km/mol.

    \b
    kato-form run --force-field h2co.fchk --order 2 --resonance auto -o h2co.json
    kato-form spectrum h2co.json -o h2co.png
    """
    from kato_form.analysis.band_list import PICTURES, TABLES, checked_ending
    from kato_form.analysis.bands import spectrum
    from kato_form.results.storage import load

    is_plot = output is not None and output.suffix.lower() in PICTURES
    if is_plot and format:
        raise InputError(f"{output} is the name of a plot: leave out --format")
    if not is_plot and (width is not None or window):
        raise InputError("--width and --window are for plots: add -o FILE.png")
    if output:
        check_writable(output)
        format = format or TABLES.get(checked_ending(output))
    result = load(path)
    if output and output.exists() and output.samefile(path):
        raise InputError(f"cannot write {output}: it is the result being read")
    found = spectrum(result, parameters=assignments(values), **choices)
    if output and is_plot:
        found.save(output, width=width, window=window)
        click.echo(f"Wrote {output}")
    else:
        deliver(found.export(format or "text"), output)
