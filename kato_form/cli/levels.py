"""`kato-form levels`, and the options that `plot` shares with it."""

from __future__ import annotations

from pathlib import Path

import click

from kato_form.cli.options import assignments, result_argument, set_option

hbar_option = click.option(
    "--hbar", default="1", show_default=True, metavar="VALUE", help="The value of hbar."
)
count_option = click.option(
    "--count", default=10, show_default=True, metavar="N", help="How many levels."
)
resum_option = click.option(
    "--resum",
    type=click.Choice(["none", "pade", "borel"]),
    default="none",
    show_default=True,
    help="How to sum: up to the smallest term, by Padé, or by Borel-Padé.",
)


@click.command()
@result_argument
@click.option(
    "--alpha",
    metavar="VALUE",
    help="Such as 0.1 or '1/sqrt(80)'. Not needed with --small, for a force field, or if the "
    "Hamiltonian has no alpha.",
)
@hbar_option
@set_option
@count_option
@resum_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "csv"]),
    default="text",
    show_default=True,
)
def command(
    path: Path,
    alpha: str | None,
    hbar: str,
    values: tuple[str, ...],
    count: int,
    resum: str,
    form: str,
) -> None:
    """List the lowest energy levels of a saved result, with error estimates.

    A level is labelled |n1,n2,...> if it is mostly that state, and otherwise [block]:index.
    A warning names each level whose estimate cannot be trusted. Under a drive, the levels
    are quasi-energies in the frame of the result.

    \b
    kato-form levels henon.json --alpha '1/sqrt(80)'
    kato-form levels quartic.json --alpha 4 --resum borel --format json
    """
    from kato_form.analysis.levels import as_csv, as_json, as_text, levels
    from kato_form.results.storage import load

    result = load(path)
    parameters = assignments(values)
    found = levels(result, alpha, hbar=hbar, parameters=parameters, count=count, resum=resum)
    alpha = alpha or "1"
    if form == "json":
        inexact = {"digits": result.digits} if result.digits else {}
        click.echo(as_json(found, alpha=alpha, hbar=hbar, resum=resum, **inexact), nl=False)
    else:
        click.echo(
            as_csv(found) if form == "csv" else as_text(found, result, alpha, resum), nl=False
        )
