"""One task inside one time slot: stop before the limit, and ask for another slot."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from types import FrameType

from kato_form.errors import KatoFormError
from kato_form.form.settings import Progress, Settings
from kato_form.jobs.allocation import Allocation
from kato_form.jobs.schedulers import SchedulerError
from kato_form.jobs.status import submission_status
from kato_form.jobs.submission import Record, Submission

Work = Callable[[Settings, Callable[[Progress], None]], None]

_TIME_IS_UP = (signal.SIGUSR1, signal.SIGALRM)
_SECONDS_BETWEEN_QUESTIONS = 300.0


class _Stop(BaseException):
    """Unwinds the run, which ends FORM and leaves every finished step on disk."""


def run_slot(submission: Submission, index: int, work: Work, elapsed: float = 0) -> None:
    """`work` takes settings and a progress callback. The script has used `elapsed` seconds."""
    if submission.cancel_mark.exists():
        raise KatoFormError(f"{submission.folder} was cancelled: submit it again")
    own_id = submission.scheduler.own_id()
    allocation = Allocation(submission.plan, own_id, elapsed)
    if own_id and _waits_again_for_shares(submission, index, own_id):
        return
    record = Record("running", own_id, submission.record(index).slots + 1)
    record.origin = _unrecognized_origin(submission, record)
    submission.save_record(index, record)
    _say(f"slot {record.slots} of {submission.plan.tasks[index].label} starts")
    advances: list[bool] = []

    try:
        try:
            with _stopping(allocation):
                work(allocation.settings(), lambda now: advances.append(now.has_advanced))
        except _Stop as stop:
            if stop.args[0] not in _TIME_IS_UP:
                # Cancelled, or pre-empted: the scheduler may yet start this job again.
                record.state = "stopped"
                raise KatoFormError(f"it was stopped by {stop.args[0].name}") from None
            _requeue(submission, index, record, any(advances))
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


def _unrecognized_origin(submission: Submission, record: Record) -> str:
    """A site, or a user who submits a copy of the script, may have replaced the token."""
    if record.job_id:
        with suppress(SchedulerError):
            listing = submission.scheduler.query([record.job_id])[record.job_id]
            if not submission.owns(listing, record):
                return listing.origin
    return ""


def _waits_again_for_shares(submission: Submission, index: int, own_id: str) -> bool:
    """A share that needed another slot goes on under a new id, which our dependency missed."""
    shares = submission.shares() if submission.scheduler.resubmits else None
    statuses = submission_status(shares) if shares else []
    live = [s.job_id for s in statuses if s.job_id and s.state in ("pending", "running")]
    if not live:
        return False
    try:
        record = Record("requeued", own_id, submission.record(index).slots)
        _hand_over(submission, index, record, live)
    except SchedulerError as error:
        _say(f"cannot wait for {', '.join(live)}, so this job helps them: {error}")
        return False
    _say(f"waiting for {', '.join(live)}, as job {record.job_id}")
    return True


@contextmanager
def _stopping(allocation: Allocation) -> Iterator[None]:
    """Later signals are ignored: they must not break the clean-up, or the requeue."""
    try:
        allocation.ask()
    except SchedulerError as error:
        _say(f"going by the time and memory that were asked for, since {error}")
    numbers = (*_TIME_IS_UP, signal.SIGTERM, signal.SIGINT)

    def ignore_signals() -> None:
        for number in numbers:
            signal.signal(number, lambda *_: None)

    def stop(number: int, frame: FrameType | None) -> None:
        if number != signal.SIGUSR1 or not allocation.is_warned_too_soon():
            ignore_signals()
            raise _Stop(signal.Signals(number))

    for number in numbers:
        signal.signal(number, stop)
    ended = threading.Event()
    try:
        threading.Thread(target=_keep_time, args=(allocation, ended), daemon=True).start()
        yield
    finally:
        ignore_signals()
        ended.set()


def _keep_time(allocation: Allocation, ended: threading.Event) -> None:
    """The limit may change, so ask now and then, and once more before sounding the alarm."""
    while (left := allocation.seconds_to_work()) is None or left > 0:
        if ended.wait(min(left or _SECONDS_BETWEEN_QUESTIONS, _SECONDS_BETWEEN_QUESTIONS)):
            return
        allocation.ask_again()
    signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGALRM)


def _requeue(submission: Submission, index: int, record: Record, has_advanced: bool) -> None:
    plan = submission.plan
    kept = "Finished steps are kept: submit again"
    if plan.tasks[index].point:
        raise KatoFormError("the job's time ran out, and a timed run cannot be resumed")
    if not has_advanced:
        raise KatoFormError(f"a whole time slot finished no step. {kept} with a longer --time")
    if record.slots > plan.max_requeues:
        raise KatoFormError(f"time ran out after {record.slots - 1} requeues. {kept} to go on")
    if submission.cancel_mark.exists():
        record.state = "stopped"
        raise KatoFormError("it was cancelled")
    if not record.job_id:
        raise KatoFormError(f"time ran out outside {plan.scheduler}. {kept} to go on")
    _say("time is nearly up: requeuing")
    try:
        _hand_over(submission, index, record)
    except SchedulerError as error:
        raise KatoFormError(f"time ran out, and {error}. {kept} to go on") from None


def _hand_over(
    submission: Submission, index: int, record: Record, after: Sequence[str] = ()
) -> None:
    assert record.job_id
    # Slurm may end this process as soon as it is asked.
    record.state = "requeued"
    submission.save_record(index, record)
    variables = {"KATO_FORM_TASK": str(index), "KATO_FORM_TOKEN": submission.plan.token}
    successor = submission.scheduler.requeue(
        record.job_id, submission.continuation, variables, after
    )
    if successor != record.job_id and submission.record(index) == record:
        record.job_id = successor
        submission.save_record(index, record)


def _say(text: str) -> None:
    print(f"{time.strftime('%Y-%m-%d %H:%M:%S')} {text}", flush=True)
