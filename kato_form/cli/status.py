"""`kato-form status`."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import click

from kato_form.errors import KatoFormError
from kato_form.jobs.status import Status, folder_status, wait_for


@click.command("status")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--wait", is_flag=True, help="Wait for the end; exit non-zero unless all went well.")
@click.option(
    "--format", "style", type=click.Choice(["text", "json"]), default="text", show_default=True
)
def command(folder: Path, wait: bool, style: str) -> None:
    """Report on a folder of `submit`, `reproduce --scheduler` or `run --workdir`.

    Each job is prepared, pending, running, complete, failed or cancelled; or unknown, if the
    scheduler does not answer. --wait also ends if the scheduler says that a job can never start.
    """
    statuses = follow(folder) if wait else folder_status(folder)
    click.echo(json.dumps(list(map(asdict, statuses))) if style == "json" else table(statuses))
    if wait:
        require_success(statuses)


def follow(folder: Path) -> list[Status]:
    try:
        return wait_for(folder, lambda status: click.echo(table([status]), err=True))
    except KeyboardInterrupt:
        raise KeyboardInterrupt("The jobs go on; `kato-form cancel` ends them.") from None


def require_success(statuses: Sequence[Status]) -> None:
    if stuck := next((s for s in statuses if s.stuck), None):
        raise KatoFormError(
            f"job {stuck.job_id} cannot start as it is ({stuck.reason}), and stays in the queue. "
            "End it with `kato-form cancel`, and submit it with other resources"
        )
    if bad := [f"{s.label} ({s.state})" for s in statuses if s.state != "complete"]:
        raise KatoFormError(f"no result from {', '.join(bad)}")


def table(statuses: Sequence[Status]) -> str:
    rows = [(s.label, s.state, _job(s), s.detail) for s in statuses]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    cells = (
        (c.ljust(width) for c, width in zip(row, widths, strict=True) if width) for row in rows
    )
    return "\n".join("  ".join(row).rstrip() for row in cells)


def _job(status: Status) -> str:
    slot = f", slot {status.requeues + 1}" if status.requeues else ""
    return f"job {status.job_id}{slot}" if status.job_id else ""
