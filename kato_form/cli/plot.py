"""`kato-form plot`."""

from __future__ import annotations

from pathlib import Path

import click

from kato_form.cli.levels import (
    count_option,
    hbar_option,
    resum_option,
)
from kato_form.cli.options import assignments, result_argument, set_option


@click.command()
@result_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A .png, .pdf or .svg file.  [default: RESULT's name with .png, in this folder]",
)
@click.option(
    "--alpha",
    metavar="VALUE",
    help="Plot from 0 to here.  [default: until half of the levels cannot be trusted]",
)
@hbar_option
@set_option
@count_option
@resum_option
@click.option(
    "--panel",
    type=click.Choice(["both", "levels", "growth"]),
    default="both",
    show_default=True,
    help="Which picture to draw.",
)
def command(
    path: Path,
    output: Path | None,
    alpha: str | None,
    hbar: str,
    values: tuple[str, ...],
    count: int,
    resum: str,
    panel: str,
) -> None:
    """Plot the lowest levels against alpha, and the growth of their coefficients with order.

    A level's line is dotted from the alpha at which it can no longer be trusted.
    """
    from kato_form.analysis.plots import plot
    from kato_form.input.reading import meaning_of_alpha
    from kato_form.results.storage import load

    result, parameters = load(path), assignments(values)
    if meaning := meaning_of_alpha(result.system):
        click.echo(f"Note: {meaning}", err=True)
    output = output or Path(f"{path.resolve().stem}.png")
    plot(
        result, output, alpha=alpha, hbar=hbar, parameters=parameters, count=count, resum=resum,
        panel=panel,
    )  # fmt: skip
    click.echo(f"Wrote {output}")
