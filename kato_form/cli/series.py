"""`kato-form series`."""

from __future__ import annotations

from pathlib import Path

import click

from kato_form.cli.options import assignments, result_argument, set_option


@click.command()
@result_argument
@click.option(
    "--level",
    metavar="LEVEL",
    help="A state's quanta, such as 2,0 or a=2,s=1; a matrix's row; or BLOCK:INDEX, such as "
    "3:1.  [default: no quanta, or row 0; else the lowest in the subspace]",
)
@click.option(
    "--minus",
    multiple=True,
    metavar="LEVEL",
    help="Subtract this level, for a transition energy. Repeatable.",
)
@click.option("--plus", multiple=True, metavar="LEVEL", help="Add this level. Repeatable.")
@click.option(
    "--element",
    nargs=3,
    metavar="NAME BRA KET",
    help="Print <BRA|NAME|KET> instead, for an observable of the run, or for H.",
)
@click.option(
    "--hbar",
    default="1",
    show_default=True,
    metavar="VALUE",
    help="The value of hbar, or the word hbar to keep it as a symbol.",
)
@set_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["text", "json", "latex", "sympy"]),
    default="text",
    show_default=True,
)
def command(
    path: Path,
    level: str | None,
    minus: tuple[str, ...],
    plus: tuple[str, ...],
    element: tuple[str, str, str] | None,
    hbar: str,
    values: tuple[str, ...],
    form: str,
) -> None:
    """Print the exact series of one level, or of a matrix element.

    Under a drive, a level is a quasi-energy, and an element holds the time.

    \b
    kato-form series henon.json --level 3:2
    kato-form series transmon.json --level 1 --minus 0
    kato-form series pair.json --level 1,1 --minus 1,0 --minus 0,1 --plus 0,0
    kato-form series transmon.json --element charge 0 1
    """
    from kato_form.analysis.exact import default_level, level_series, matrix_element
    from kato_form.analysis.frame import Frame, described
    from kato_form.analysis.values import planck, prepared, without_time
    from kato_form.input.reading import meaning_of_alpha
    from kato_form.printing.coefficients import written
    from kato_form.results.storage import load

    if element and (level or minus or plus):
        raise click.UsageError("--element does not go with --level or --minus or --plus")
    result, given = load(path), assignments(values)
    others = without_time(result, given)[0] if element else given
    result = prepared(result, others, numeric=False)
    if meaning := meaning_of_alpha(result.system):
        click.echo(f"Note: {meaning}", err=True)
    if element:
        name = "<{1}|{0}|{2}>".format(*element)
        time = {key: value for key, value in given.items() if key not in others}
        series = matrix_element(result, *element, hbar=hbar, parameters=time)
    else:
        level = level or default_level(result)
        name = f"E({level})"
        series = level_series(result, level, hbar=hbar)
        for sign, label in [*(("-", x) for x in minus), *(("+", x) for x in plus)]:
            name += f" {sign} E({label})"
            pairs = zip(series, level_series(result, label, hbar=hbar), strict=False)
            series = [a + b if sign == "+" else a - b for a, b in pairs]
    if (frame := Frame(result)).drives:
        periods = [] if element else frame.periods(planck(result, hbar, symbolic=True))
        what = "The element is" if element else "E is a quasi-energy"
        click.echo(f"Note: {what} {described(frame.name, periods)}.", err=True)
    click.echo(
        written(
            name, series, form, shows_alpha=result.hamiltonian.shows_alpha, digits=result.digits
        ),
        nl=False,
    )
