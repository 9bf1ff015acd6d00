"""`kato-form job`, which job scripts call."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import click

from kato_form import api
from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form.deadline import call_within
from kato_form.form.runner import execute
from kato_form.form.settings import Progress, Settings
from kato_form.jobs.job import Job
from kato_form.jobs.slot import run_slot
from kato_form.jobs.submission import Submission, Task
from kato_form.jobs.workfolder import wait_until_free
from kato_form.printing.exports import export
from kato_form.programs.plans import plan_run

Report = Callable[[Progress], None]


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

    def work(granted: Settings, on_progress: Report) -> None:
        if task.point:
            from kato_form.paper.campaign import measure_in_job

            # The points of one figure are timed under the conditions that were recorded for it.
            measure_in_job(workdir, task.point, plan.settings)
            return
        settings = replace(granted, workdir=workdir)
        wait_until_free(workdir)
        compute = _compute_share if task.parts else _compute_run
        call_within(
            settings.timeout, workdir, lambda: compute(submission, task, settings, on_progress)
        )

    run_slot(submission, index, work, elapsed)


def _compute_run(_: Submission, task: Task, settings: Settings, on_progress: Report) -> None:
    job = Job.from_json(task.job)
    result = api.run(job.system, job.request, settings, on_progress)
    if task.export:
        text = export(result, task.export["format"], full=True)
        write_atomically(Path(task.export["path"]), text)


def _compute_share(shares: Submission, task: Task, settings: Settings, on_progress: Report) -> None:
    runs = {run.label: run for run in shares.collector().plan.tasks}
    for label, parts in (task.parts or {}).items():
        job = Job.from_json(runs[label].job)
        program = plan_run(job.system, job.request).program
        execute(program.only(parts), settings, on_progress=on_progress)
