"""The state of a folder's jobs, from the folder itself and the scheduler's queue."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from os.path import getmtime
from pathlib import Path

from kato_form.errors import InputError
from kato_form.jobs.job import Job
from kato_form.jobs.schedulers import Listing, SchedulerError
from kato_form.jobs.submission import Record, Submission, latest_submission
from kato_form.jobs.workfolder import FolderState, read_state

# A job in these states may yet write to its folder.
LIVE = ("pending", "running", "unknown")
PATIENCE_SECONDS = 900
_LONGEST_PAUSE = 60


@dataclass(frozen=True)
class Status:
    """`state` is prepared, pending, running, complete, failed, cancelled or unknown."""

    label: str
    state: str
    detail: str
    job_id: str | None = None
    requeues: int = 0


def folder_status(workdir: Path) -> list[Status]:
    submission = latest_submission(workdir)
    if submission is None:
        if not workdir.is_dir():
            raise InputError(f"there is no folder {workdir}")
        return [_plain_status(workdir, read_state(workdir))]
    return submission_status(submission)


def submission_status(submission: Submission) -> list[Status]:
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
    """Ask ever less often, until no job is live or the scheduler has long been silent."""
    start = answered = time.monotonic()
    seen: dict[str, tuple[str, int]] = {}
    while True:
        statuses, now = folder_status(workdir), time.monotonic()
        if all(status.state != "unknown" for status in statuses):
            answered = now
        if all(s.state not in LIVE for s in statuses) or now - answered > PATIENCE_SECONDS:
            return statuses
        for status in statuses:
            if seen.get(status.label) != (status.state, status.requeues):
                seen[status.label] = (status.state, status.requeues)
                on_change(status)
        time.sleep(min(0.5 + (now - start) / 20, _LONGEST_PAUSE))


def _task_status(
    submission: Submission, index: int, record: Record, listing: Listing | None, silence: str
) -> Status:
    task, job_id = submission.plan.tasks[index], submission.job_id(index, record)
    folder = submission.workdir / task.folder
    held = None
    with suppress(InputError):
        held = read_state(folder) if task.job else None

    def status(state: str, *details: str) -> Status:
        detail = "; ".join(filter(None, details))
        return Status(task.label, state, detail, job_id, max(record.slots - 1, 0))

    if listing and listing.state != "gone" and record.state != "complete":
        state = "pending" if record.state == "requeued" else listing.state
        return status(state, "requeued" if record.state == "requeued" else "", _progress(held))
    if task.point and record.state == "complete":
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
        if not unheard and (held.in_use or taken_over or not (job_id or record.state)):
            return _plain_status(folder, held)
    if unheard:
        return status("unknown", silence, _progress(held))
    if not job_id and not record.state:
        return status("prepared", f"{submission.script} has not been submitted")
    if submission.cancel_mark.exists() and record.state != "failed":
        return status("cancelled", _progress(held))
    said = f" ({listing.word})" if listing and listing.word else ""
    cause = record.message or "the job is gone and left no result"
    log = submission.log(index)
    return status("failed", cause + said, _progress(held), f"see {log}" if log.exists() else "")


def _plain_status(folder: Path, held: FolderState) -> Status:
    label = f"{held.job.request.method}-{held.job.request.order}"
    if held.complete:
        return Status(label, "complete", str(folder / "result.json"))
    if held.in_use:
        return Status(label, "running", _progress(held))
    cause = "the run stopped and left no result, but the same command goes on from its last step"
    return Status(label, "failed", "; ".join(filter(None, (cause, _progress(held)))))


def _progress(held: FolderState | None) -> str:
    if held is None or held.complete:
        return ""
    parts = []
    if held.progress:
        parts.append(f"{held.progress.finished_steps} of {held.progress.total_steps} steps done")
    if held.finished_order is not None:
        parts.append(f"readable through order {held.finished_order}")
    return ", ".join(parts)
