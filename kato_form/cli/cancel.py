"""`kato-form cancel`."""

from pathlib import Path

import click

from kato_form.jobs.control import cancel


@click.command("cancel")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
def command(folder: Path) -> None:
    """Cancel the jobs of a work folder. Finished steps are kept, so `submit` can go on later."""
    cancelled = cancel(folder)
    for status in cancelled:
        click.echo(f"{status.label}: job {status.job_id} is cancelled")
    if not cancelled:
        click.echo(f"No job of {folder} is in the queue.")
