"""Send tasks to a scheduler, and call them back."""

import os
from collections.abc import Sequence
from pathlib import Path

from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form import locking
from kato_form.form.config import config_path
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.jobs.job import Job
from kato_form.jobs.requirements import Resources
from kato_form.jobs.schedulers import SCHEDULERS, SchedulerError
from kato_form.jobs.scripts import render_script
from kato_form.jobs.status import LIVE, Status, submission_status
from kato_form.jobs.submission import (
    Plan,
    Submission,
    Task,
    latest_submission,
    submission_folders,
)
from kato_form.jobs.workfolder import as_input_error, check_workfolder


def submit(
    workdir: Path,
    tasks: Sequence[Task],
    resources: Resources,
    settings: Settings,
    *,
    dry_run: bool = False,
) -> Submission:
    """Nothing is written until all is checked. A dry run leaves a script to submit by hand."""
    workdir = workdir.resolve()
    if not str(workdir).isprintable():
        raise InputError(f"the path {str(workdir)!r} has a line break or a control character")
    # The site's set-up lines may be what puts FORM on the job's PATH.
    if not resources.setup:
        find_form(settings)
    number = _next_number(workdir)
    _refuse_if_live(workdir)
    for task in tasks:
        if task.job:
            check_workfolder(workdir / task.folder, Job.from_json(task.job))
    if tasks[0].folder != "." and (workdir / "job.json").exists():
        raise InputError(f"{workdir} is the work folder of one run: give an array its own folder")

    config = str(config_path().absolute()) if os.path.exists(config_path()) else None
    plan = Plan(
        resources.scheduler,
        tuple(tasks),
        resources.fit(settings),
        resources.seconds,
        resources.max_requeues,
        config,
    )
    submission = Submission(workdir / "cluster" / str(number), plan)
    files = {submission.script: False}
    if SCHEDULERS[resources.scheduler].resubmits:
        files[submission.continuation] = True
    scripts = {
        path: render_script(resources, submission.folder, len(tasks), continuation=continuation)
        for path, continuation in files.items()
    }
    with as_input_error(workdir):
        submission.folder.parent.mkdir(parents=True, exist_ok=True)
        with locking.exclusive(submission.folder.parent / "submit.lock") as locked:
            if not locked or number != _next_number(workdir):
                raise InputError(f"another command is submitting to {workdir}")
            _refuse_if_live(workdir)
            submission.folder.mkdir()
            for path, text in {**scripts, submission.folder / "plan.json": plan.to_json()}.items():
                write_atomically(path, text)
            if not dry_run:
                write_atomically(submission.id_file, submission.scheduler.submit(submission.script))
    return submission


def cancel(workdir: Path) -> list[Status]:
    """Returns the jobs that were still live. Their finished steps are kept."""
    submission = latest_submission(workdir)
    if submission is None:
        raise InputError(f"nothing was submitted to {workdir}; Ctrl-C or kill stops a plain run")
    live = live_jobs(submission)
    if not live:
        return []
    # From here on no job asks for another slot; one may have done so just before.
    write_atomically(submission.cancel_mark, "")
    for last_try in (False, True):
        ids = [status.job_id for status in live_jobs(submission) if status.job_id]
        try:
            if ids:
                submission.scheduler.cancel(ids)
            break
        except SchedulerError:
            # The complaint may be only that one of them has just ended.
            if last_try:
                submission.cancel_mark.unlink(missing_ok=True)
                raise
    return live


def live_jobs(submission: Submission | None) -> list[Status]:
    statuses = submission_status(submission) if submission else []
    return [status for status in statuses if status.state in LIVE and status.job_id]


def _refuse_if_live(workdir: Path) -> None:
    for status in live_jobs(latest_submission(workdir)):
        if status.state == "unknown":
            raise InputError(f"job {status.job_id} may still be using {workdir}: {status.detail}")
        raise InputError(
            f"{workdir} is in use: job {status.job_id} is {status.state}. "
            "Wait for it, or end it with `kato-form cancel`"
        )


def _next_number(workdir: Path) -> int:
    return max((int(folder.name) for folder in submission_folders(workdir)), default=0) + 1
