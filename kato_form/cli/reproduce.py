"""`kato-form reproduce`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import click

from kato_form.cli.options import form_options, settings_from
from kato_form.cli.status import follow, require_success, table
from kato_form.cli.submit import RESOURCE_OPTIONS, announce, resource_options, resources_from
from kato_form.errors import InputError, KatoFormError
from kato_form.files import write_atomically
from kato_form.form.settings import Settings
from kato_form.form.units import format_memory, parse_duration
from kato_form.jobs.control import live_jobs
from kato_form.jobs.schedulers import SCHEDULERS
from kato_form.jobs.status import Status, submission_status
from kato_form.jobs.submission import latest_submission
from kato_form.paper import campaign
from kato_form.paper.claims import Check, check_paper
from kato_form.paper.figure import write_figure
from kato_form.paper.timing import Measurement, Point, Timings, points_up_to


@click.command("reproduce")
@click.option(
    "-o",
    "--output",
    "folder",
    required=True,
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="The folder for the report, the figure and its finished points.",
)
@click.option(
    "--max-order",
    type=click.IntRange(min=1),
    default=campaign.DEFAULT_MAX_ORDER,
    show_default=True,
    help=f"The last order of Figure 1. The paper's is {campaign.PAPER_MAX_ORDER}.",
)
@click.option(
    "--step",
    type=click.IntRange(min=1),
    default=campaign.DEFAULT_STEP,
    show_default=True,
    help="The spacing of its orders.",
)
@click.option(
    "--time-limit",
    metavar="TIME",
    help="For each point: 90 (seconds), 10m, 2h. A curve ends at a point that passes it. "
    "By default there is none.",
)
@click.option(
    "--scheduler", type=click.Choice(list(SCHEDULERS)), help="Time the points as a job array."
)
@resource_options
@form_options
def command(
    folder: Path,
    max_order: int,
    step: int,
    time_limit: str | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Recompute the paper's printed formulas, and measure its Figure 1.

    The same command again keeps the finished points, and collects those of a job array.
    """
    settings = settings_from(options)
    if settings.timeout:
        raise InputError("reproduce has no --timeout: give --time-limit, which is for each point")
    for option in RESOURCE_OPTIONS:
        if options[option] and not scheduler:
            raise InputError(f"--{option.replace('_', '-')} needs --scheduler")
    limit = None if time_limit is None else parse_duration(time_limit)
    resources = resources_from(scheduler, settings, options) if scheduler else None
    limit = campaign.limit_in_job(limit, resources) if resources else limit
    points = points_up_to(max_order, step)

    with campaign.open_timings(folder, limit) as timings:
        submission = latest_submission(folder)
        queued = bool(live_jobs(submission))
        wanted = [] if queued else campaign.missing(timings, points)
        if wanted:
            timed = resources.fit(settings) if resources else settings
            campaign.require_same_conditions(timings, timed, scheduler)
        if resources and options["dry_run"]:
            if not wanted:
                raise InputError(f"every point of {folder} is finished or in the queue")
            announce(campaign.submit_points(timings, wanted, resources, settings, dry_run=True))
            return
        # The formulas are small, and are checked here even if the points go to a cluster.
        small = Settings(form=None if settings.mpi_ranks else settings.form, workers=1)
        checks = _report(check_paper(small), folder, [])
        statuses: list[Status] = []
        try:
            if resources and wanted:
                earlier = submission_status(submission) if submission else []
                if failed := [status for status in earlier if status.state == "failed"]:
                    click.echo(f"Trying these again:\n{table(failed)}")
                announce(
                    campaign.submit_points(timings, wanted, resources, settings, dry_run=False)
                )
            else:
                campaign.measure_here(timings, wanted, settings, _show_point)
            if options["wait"] and (queued or wanted):
                statuses = follow(folder)
                click.echo(table(statuses))
        finally:
            checks = _collect(timings, points, folder, checks)
    if failures := sum(not check.passed for check in checks):
        raise KatoFormError(f"{failures} of {len(checks)} checks failed")
    require_success(statuses)


def _collect(
    timings: Timings, points: Sequence[Point], folder: Path, checks: list[Check]
) -> list[Check]:
    outcomes = {point: timings.outcome(point) for point in points}
    checks = _report(campaign.check_agreement(outcomes), folder, checks)
    statuses = [measurement.status for measurement in outcomes.values()]
    kinds = [kind for kind in ("measured", "timed-out", "skipped", "missing") if kind in statuses]
    click.echo(f"Points: {', '.join(f'{statuses.count(kind)} {kind}' for kind in kinds)}.")
    written = [folder / "checks.txt", *write_figure(outcomes, folder)]
    click.echo(f"Wrote {', '.join(map(str, written))}")
    if "missing" in statuses:
        click.echo("Figure 1 is unfinished: run the same command again to add the missing points.")
    return checks


def _report(new: Iterable[Check], folder: Path, earlier: list[Check]) -> list[Check]:
    checks = list(earlier)
    for check in new:
        click.echo(_line(check))
        checks.append(check)
    write_atomically(folder / "checks.txt", "".join(f"{_line(check)}\n" for check in checks))
    return checks


def _line(check: Check) -> str:
    detail = f" ({check.detail})" if check.detail else ""
    return f"{'PASS' if check.passed else 'FAIL'}  {check.claim}{detail}"


def _show_point(point: Point, measurement: Measurement) -> None:
    outcome = f"over {measurement.time_limit or 0:g} s, so its curve ends here"
    if measurement.seconds:
        outcome = f"{measurement.seconds:.2f} s"
    if measurement.peak_memory:
        outcome += f", {format_memory(measurement.peak_memory)}"
    click.echo(f"{point.system}, {point.curve}, order {point.order}: {outcome}", err=True)
