"""Send tasks to a scheduler, and call them back."""

import os
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form import locking
from kato_form.form.config import config_path
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.jobs.job import Job
from kato_form.jobs.requirements import Resources
from kato_form.jobs.schedulers import SchedulerError
from kato_form.jobs.scripts import render_script
from kato_form.jobs.sharing import Shares, plan_shares
from kato_form.jobs.status import LIVE, Status, submission_status
from kato_form.jobs.submission import (
    SHARES,
    Plan,
    Submission,
    Task,
    latest_submission,
    submission_folders,
)
from kato_form.jobs.workfolder import as_input_error, check_workfolder, join_checkpoints


def submit(
    workdir: Path,
    tasks: Sequence[Task],
    resources: Resources,
    settings: Settings,
    *,
    dry_run: bool = False,
    on_shares: Callable[[Shares], object] = lambda _: None,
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
        secrets.token_hex(8),
        settings.workers,
    )
    submission = Submission(workdir / "cluster" / str(number), plan)
    on_shares(shares := plan_shares(workdir, tasks, resources.nodes))
    stages = [_array_of(shares, submission), submission] if shares.parts else [submission]
    files = {path: text for stage in stages for path, text in _files(stage, resources).items()}
    with as_input_error(workdir):
        submission.folder.parent.mkdir(parents=True, exist_ok=True)
        with locking.exclusive(submission.folder.parent / "submit.lock") as locked:
            if not locked or number != _next_number(workdir):
                raise InputError(f"another command is submitting to {workdir}")
            _refuse_if_live(workdir)
            stages[0].folder.mkdir(parents=True)
            _share_checkpoints(workdir, stages)
            for path, text in files.items():
                write_atomically(path, text)
            if not dry_run:
                _send(*stages)
    return submission


def _array_of(shares: Shares, collector: Submission) -> Submission:
    folder = collector.folder / SHARES
    place = folder.relative_to(collector.workdir)
    tasks = (
        Task(f"share-{k}", str(place / f"share-{k}"), parts=parts)
        for k, parts in enumerate(shares.parts)
    )
    return Submission(folder, replace(collector.plan, tasks=tuple(tasks)))


def _files(submission: Submission, resources: Resources) -> dict[Path, str]:
    files = {submission.script: render_script(resources, submission, continuation=False)}
    if submission.scheduler.resubmits:
        files[submission.continuation] = render_script(resources, submission, continuation=True)
    return files | {submission.folder / "plan.json": submission.plan.to_json()}


def _share_checkpoints(workdir: Path, stages: Sequence[Submission]) -> None:
    """Every job keeps its finished steps in DIR/checkpoints, where the others find them."""
    tasks = [task for stage in stages for task in stage.plan.tasks if not task.point]
    # On a file system without links, the runs of a plain array can still work apart.
    with suppress(*() if stages[1:] else (PermissionError,)):
        for task in tasks if tasks[1:] else ():
            join_checkpoints(workdir / task.folder, workdir)


def _send(first: Submission, collector: Submission | None = None) -> None:
    scheduler = first.scheduler
    write_atomically(first.id_file, array := scheduler.submit(first.script))
    if collector is None:
        return
    try:
        write_atomically(collector.id_file, scheduler.submit(collector.script, [array]))
    except SchedulerError:
        if live_jobs(first):
            scheduler.cancel([array])
            raise
        # PBS refuses a dependency on jobs that have already ended.
        write_atomically(collector.id_file, scheduler.submit(collector.script))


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
        # A job that collects goes first, or the end of its shares would start it.
        jobs = live_jobs(submission)[::-1]
        try:
            # Without an answer, we cannot tell that the jobs with these ids are ours.
            if unknown := [status.detail for status in jobs if status.state == "unknown"]:
                raise SchedulerError(unknown[0])
            if ids := [status.job_id for status in jobs if status.job_id]:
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
