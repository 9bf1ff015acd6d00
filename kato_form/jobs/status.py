"""The state of a folder's jobs, from the folder itself and the scheduler's queue."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from os.path import getmtime
from pathlib import Path

from kato_form.errors import InputError
from kato_form.form.folders import read_progress
from kato_form.form.settings import Progress
from kato_form.jobs.job import Job
from kato_form.jobs.schedulers import Listing, SchedulerError
from kato_form.jobs.submission import Record, Submission, latest_submission
from kato_form.jobs.workfolder import FolderState, read_state

# A job in these states may yet write to its folder.
LIVE = ("pending", "running", "unknown")
PATIENCE_SECONDS = 900
_LONGEST_PAUSE = 60
# A scheduler's first reason for a new job is a rough one.
STUCK_SECONDS = 2


@dataclass(frozen=True)
class Status:
    """`state` is prepared, pending, running, complete, failed, cancelled or unknown."""

    label: str
    state: str
    detail: str
    job_id: str | None = None
    requeues: int = 0
    reason: str = ""  # why it waits, in the scheduler's words
    stuck: bool = False  # whether that keeps it from ever starting


def folder_status(workdir: Path) -> list[Status]:
    submission = latest_submission(workdir)
    if submission is None:
        if not workdir.is_dir():
            raise InputError(f"there is no folder {workdir}")
        return [_plain_status(workdir, read_state(workdir))]
    return submission_status(submission)


def submission_status(submission: Submission) -> list[Status]:
    """The shares, if there are any, and then the runs."""
    array = submission.shares()
    shares, runs = _statuses(array) if array else [], _statuses(submission)
    return [*(_share_status(share, runs) for share in shares), *runs]


def _share_status(share: Status, runs: list[Status]) -> Status:
    """The jobs that collect compute whatever a share has left undone."""
    if share.state not in (*LIVE, "complete") and all(run.state == "complete" for run in runs):
        return replace(share, state="complete", detail="the job that collects did what it left")
    if share.state == "failed" and any(run.state in LIVE for run in runs):
        return replace(share, detail=f"{share.detail}; the job that collects will do what it left")
    return share


def _statuses(submission: Submission) -> list[Status]:
    records = submission.records()
    while True:
        ids = [submission.job_id(index, record) for index, record in enumerate(records)]
        asked = [
            i for i, record in zip(ids, records, strict=True) if i and record.state != "complete"
        ]
        try:
            listings, silence = submission.scheduler.query(asked) if asked else {}, ""
        except SchedulerError as error:
            listings, silence = {}, str(error)
        # A job that ended while we asked has left its outcome, or its successor's id, by now.
        records = submission.records()
        if ids == [submission.job_id(index, record) for index, record in enumerate(records)]:
            break
    return [
        _task_status(submission, index, record, listings.get(job_id or ""), silence)
        for index, (record, job_id) in enumerate(zip(records, ids, strict=True))
    ]


def wait_for(workdir: Path, on_change: Callable[[Status], None]) -> list[Status]:
    """Ask ever less often, until no job is live, none can go on, or the scheduler is silent."""
    start = answered = hopeful = time.monotonic()
    seen: dict[str, tuple[str, int, str]] = {}
    while True:
        statuses, now = folder_status(workdir), time.monotonic()
        if all(status.state != "unknown" for status in statuses):
            answered = now
        if all(s.state not in LIVE for s in statuses) or now - answered > PATIENCE_SECONDS:
            return statuses
        if not any(s.stuck for s in statuses) or any(s.state == "running" for s in statuses):
            hopeful = now
        elif now - hopeful >= STUCK_SECONDS:
            return statuses
        for status in statuses:
            if seen.get(status.label) != (news := (status.state, status.requeues, status.reason)):
                seen[status.label] = news
                on_change(status)
        time.sleep(min(0.2 + (now - start) / 20, _LONGEST_PAUSE))


def _task_status(
    submission: Submission, index: int, record: Record, listing: Listing | None, silence: str
) -> Status:
    task, job_id = submission.plan.tasks[index], submission.job_id(index, record)
    folder = submission.workdir / task.folder
    held = None
    with suppress(InputError):
        held = read_state(folder) if task.job else None
    progress = _steps_done(read_progress(folder)) if task.parts else _progress(held)
    if listing and not submission.owns(listing, record):
        listing = Listing("gone", "another job has its id now")

    def status(state: str, *details: str) -> Status:
        detail = "; ".join(filter(None, details))
        return Status(task.label, state, detail, job_id, max(record.slots - 1, 0))

    if listing and listing.state != "gone" and record.state != "complete":
        if listing.state == "running" and record.state != "requeued":
            return status("running", progress)
        verdict = "cannot start as it is" if listing.is_stuck else "waiting"
        why = listing.reason and f"{verdict}: {listing.reason}"
        waiting = status("pending", "requeued" * (record.state == "requeued"), why, progress)
        return replace(waiting, reason=listing.reason, stuck=listing.is_stuck)
    if not task.job and record.state == "complete":
        return status("complete")
    unheard = bool(silence and job_id) and record.state not in ("complete", "failed")
    if held and task.job:
        job = Job.from_json(task.job)
        # If the job failed after it had saved the result, an export is missing.
        lacks_export = task.export and record.state == "failed"
        if held.complete and held.job.covers(job) and not lacks_export:
            return status("complete", str(folder / "result.json"))
        is_newer = getmtime(folder / "job.json") > getmtime(submission.folder / "plan.json")
        taken_over = is_newer and held.job.request != job.request
        if not unheard and (held.user or taken_over or not (job_id or record.state)):
            return _plain_status(folder, held)
    if unheard:
        return status("unknown", silence, progress)
    if not job_id and not record.state:
        return status("prepared", f"{submission.script} has not been submitted")
    if submission.cancel_mark.exists() and record.state != "failed":
        return status("cancelled", progress)
    said = f" ({listing.word})" if listing and listing.word else ""
    cause = record.message or "the job is gone and left no result"
    log = submission.log(index)
    return status("failed", cause + said, progress, f"see {log}" if log.exists() else "")


def _plain_status(folder: Path, held: FolderState) -> Status:
    label = f"{held.job.request.method}-{held.job.request.order}"
    if held.complete:
        return Status(label, "complete", str(folder / "result.json"))
    if held.user:
        return Status(label, "running", "; ".join(filter(None, (_progress(held), held.user))))
    cause = "the run stopped and left no result, but the same command goes on from its last step"
    return Status(label, "failed", "; ".join(filter(None, (cause, _progress(held)))))


def _progress(held: FolderState | None) -> str:
    if held is None or held.complete:
        return ""
    parts = [_steps_done(held.progress)] if held.progress else []
    if held.finished_order is not None:
        parts.append(f"readable through order {held.finished_order}")
    return ", ".join(parts)


def _steps_done(progress: Progress | None) -> str:
    return f"{progress.finished_steps} of {progress.total_steps} steps done" if progress else ""
