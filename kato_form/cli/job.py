"""`kato-form job`, which job scripts call."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from kato_form import api
from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form.settings import Progress
from kato_form.jobs.job import Job
from kato_form.jobs.slot import run_slot
from kato_form.jobs.submission import Submission
from kato_form.printing.exports import export


@click.command("job", hidden=True)
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--task", "index", type=click.IntRange(min=0), default=0)
@click.option("--elapsed", type=float, default=0, help="Seconds of the slot that are gone.")
def command(folder: Path, index: int, elapsed: float) -> None:
    """Run one task of FOLDER/plan.json, inside a job that `submit` made."""
    submission = Submission.read(folder)
    plan = submission.plan
    if index >= len(plan.tasks):
        raise InputError(f"{submission.folder} has no task {index}")
    task = plan.tasks[index]
    workdir = submission.workdir / task.folder
    if plan.config and os.path.exists(plan.config):
        os.environ.setdefault("KATO_FORM_CONFIG", plan.config)

    def work(on_progress: Callable[[Progress], None]) -> None:
        if task.point:
            from kato_form.paper.campaign import measure_in_job

            measure_in_job(workdir, task.point, plan.settings)
            return
        job = Job.from_json(task.job)
        result = api.run(
            job.system, job.request, replace(plan.settings, workdir=workdir), on_progress
        )
        if task.export:
            text = export(result, task.export["format"], full=True)
            write_atomically(Path(task.export["path"]), text)

    run_slot(submission, index, work, elapsed)
