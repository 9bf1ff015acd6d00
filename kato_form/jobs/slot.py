"""One task inside one time slot: stop before the limit, and ask for another slot."""

from __future__ import annotations

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from kato_form.errors import KatoFormError
from kato_form.form.settings import Progress
from kato_form.jobs.requirements import warning_margin
from kato_form.jobs.schedulers import SchedulerError
from kato_form.jobs.submission import Record, Submission

Work = Callable[[Callable[[Progress], None]], None]

_TIME_IS_UP = (signal.SIGUSR1, signal.SIGALRM)


class _Stop(BaseException):
    """Unwinds the run, which ends FORM and leaves every finished step on disk."""


def run_slot(submission: Submission, index: int, work: Work, elapsed: float = 0) -> None:
    """`work` takes a progress callback. The job script has already used `elapsed` seconds."""
    if submission.cancel_mark.exists():
        raise KatoFormError(f"{submission.folder} was cancelled: submit it again")
    own_id = submission.scheduler.own_id()
    record = Record("running", own_id, submission.record(index).slots + 1)
    submission.save_record(index, record)
    _say(f"slot {record.slots} of {submission.plan.tasks[index].label} starts")
    # The first report counts the steps that earlier slots finished.
    counts: list[int] = []

    try:
        try:
            with _stopping(_seconds_left(submission, own_id, elapsed)):
                work(lambda progress: counts.append(progress.finished_steps))
        except _Stop as stop:
            if stop.args[0] not in _TIME_IS_UP:
                # Cancelled, or pre-empted: the scheduler may yet start this job again.
                record.state = "stopped"
                raise KatoFormError(f"it was stopped by {stop.args[0].name}") from None
            _requeue(submission, index, record, counts[-1] - counts[0] if counts else 0)
            return
    except Exception as error:
        record.state = "stopped" if record.state == "stopped" else "failed"
        record.message = str(error) or type(error).__name__
        with suppress(KatoFormError):
            submission.save_record(index, record)
        raise
    record.state = "complete"
    submission.save_record(index, record)
    _say("complete")


def _seconds_left(submission: Submission, own_id: str | None, elapsed: float) -> float | None:
    limit = submission.plan.seconds
    if limit is None and own_id:
        try:
            limit = submission.scheduler.time_limit(own_id)
        except SchedulerError as error:
            _say(f"the time limit is not known, so this job may not be requeued: {error}")
    return limit and max(limit - warning_margin(limit) - elapsed, 0.001)


@contextmanager
def _stopping(seconds: float | None) -> Iterator[None]:
    """Later signals are ignored: they must not break the clean-up, or the requeue."""
    numbers = (*_TIME_IS_UP, signal.SIGTERM, signal.SIGINT)

    def ignore_signals() -> None:
        for number in numbers:
            signal.signal(number, lambda *_: None)

    def stop(number: int, frame: FrameType | None) -> None:
        ignore_signals()
        raise _Stop(signal.Signals(number))

    for number in numbers:
        signal.signal(number, stop)
    signal.setitimer(signal.ITIMER_REAL, seconds or 0)
    try:
        yield
    finally:
        ignore_signals()
        signal.setitimer(signal.ITIMER_REAL, 0)


def _requeue(submission: Submission, index: int, record: Record, new_steps: int) -> None:
    plan = submission.plan
    kept = "Finished steps are kept: submit again"
    if plan.tasks[index].point:
        raise KatoFormError("the job's time ran out, and a timed run cannot be resumed")
    if not new_steps:
        raise KatoFormError(f"a whole time slot finished no step. {kept} with a longer --time")
    if record.slots > plan.max_requeues:
        raise KatoFormError(f"time ran out after {record.slots - 1} requeues. {kept} to go on")
    if submission.cancel_mark.exists():
        record.state = "stopped"
        raise KatoFormError("it was cancelled")
    if not record.job_id:
        raise KatoFormError(f"time ran out outside {plan.scheduler}. {kept} to go on")
    # Slurm may end this process as soon as it is asked.
    record.state = "requeued"
    submission.save_record(index, record)
    _say(f"time is nearly up after {new_steps} more steps: requeuing")
    try:
        successor = submission.scheduler.requeue(record.job_id, submission.continuation, index)
    except SchedulerError as error:
        raise KatoFormError(f"time ran out, and {error}. {kept} to go on") from None
    if successor != record.job_id and submission.record(index) == record:
        record.job_id = successor
        submission.save_record(index, record)


def _say(text: str) -> None:
    print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {text}", flush=True)
