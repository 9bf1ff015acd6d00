"""The folder of one job: who may use it, and the results that it holds.

`result.json` and `partial.json` always belong to the request in `job.json`: they are moved away
before that file changes.
"""

import contextlib
import itertools
import json
import os
import threading
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from kato_form.errors import InputError, KatoFormWarning
from kato_form.files import write_atomically
from kato_form.form import heartbeat, locking
from kato_form.form.folders import forget_progress, read_progress, share_checkpoints
from kato_form.form.settings import Progress
from kato_form.jobs.job import Job
from kato_form.printing.exports import export
from kato_form.results.result import Result
from kato_form.results.storage import needs_second_format

FORMAT = "kato-form-work/1"
SECOND_FORMAT = "kato-form-work/2"  # only for a job that format 1 cannot hold
_JOB, _RESULT, _PARTIAL, _LOCK = "job.json", "result.json", "partial.json", "kato-form.lock"
_LEFTOVER = f".{'[0-9a-f]' * 12}.tmp"  # of an atomic write that was killed
# What a folder may hold before its first run: `submit` writes the first two.
_TOLERATED = ("submission.json", "cluster", _LOCK, _LEFTOVER, "lost+found", ".nfs*", ".DS_Store")
# After writing a partial result, wait this many times as long as that took before the next.
_PARTIAL_PATIENCE = 50


@dataclass(frozen=True)
class FolderState:
    job: Job
    user: str | None  # the process that is using it
    complete: bool
    finished_order: int | None  # the highest order that can be read now
    progress: Progress | None


@dataclass(frozen=True)
class _Record:
    job: Job
    # The highest-order job that the folder has had. A new job's Hamiltonian must agree with it.
    widest: Job


class WorkFolder:
    """A folder that this process has locked."""

    def __init__(self, path: Path, superseded: Path | None) -> None:
        self.path = path
        self._superseded = superseded
        self._saved_order = _readable_order(path)
        self._waiting: Result | None = None
        self._next_write = 0.0
        self._timer: threading.Timer | None = None
        self._mutex = threading.RLock()

    def save_partial(self, result: Result) -> None:
        """Make finished orders readable: at once, or shortly if they come in quick succession."""
        with self._mutex:
            if self._saved_order is not None and result.order <= self._saved_order:
                return
            self._waiting = result
            delay = self._next_write - time.monotonic()
            if delay <= 0:
                self.flush()
            elif not self._timer:
                self._timer = threading.Timer(delay, self.flush)
                self._timer.daemon = True
                self._timer.start()

    def flush(self) -> None:
        """Write the partial result that is waiting, if there is one."""
        with self._mutex:
            if self._timer:
                self._timer.cancel()
            result, self._waiting, self._timer = self._waiting, None, None
            if result is None or locking.is_taken_over(self.path / _LOCK):
                return
            start = time.thread_time()
            # The checkpoints hold the same terms, and the run itself will report a full disk.
            with contextlib.suppress(InputError):
                write_atomically(self.path / _PARTIAL, export(result, "json"), durable=False)
                self._saved_order = result.order
            self._next_write = time.monotonic() + _PARTIAL_PATIENCE * (time.thread_time() - start)

    def save_result(self, result: Result) -> None:
        with self._mutex:
            if locking.is_taken_over(self.path / _LOCK):
                raise InputError(f"another run took over {self.path} while this one was suspended")
            write_atomically(self.path / _RESULT, export(result, "json"))
            self._waiting, self._saved_order = None, result.order
            (self.path / _PARTIAL).unlink(missing_ok=True)
            if self._superseded:
                self._superseded.unlink(missing_ok=True)


@contextlib.contextmanager
def open_workfolder(path: Path, job: Job) -> Iterator[WorkFolder]:
    """Create or take over the folder for `job`, and lock it. A refused folder is left untouched."""
    with contextlib.ExitStack() as stack:
        with as_input_error(path):
            if not (path / _LOCK).exists():
                _admit(path, job)
                path.mkdir(parents=True, exist_ok=True)
            if not stack.enter_context(locking.exclusive(path / _LOCK)):
                raise _in_use(path)
            folder = WorkFolder(path, _take_over(path, job, _admit(path, job)))
        stack.callback(folder.flush)
        yield folder


def check_workfolder(path: Path, job: Job) -> None:
    """Raise if `open_workfolder` would refuse the folder now. Nothing is written."""
    with as_input_error(path):
        if user_of(path):
            raise _in_use(path)
        _admit(path, job)


def user_of(path: Path) -> str | None:
    """The run that is using the folder, if any. Asking never disturbs one that is starting."""
    return locking.holder_of(path / _LOCK)


def wait_until_free(path: Path) -> None:
    """A job's last slot may still be ending, or its node may have died with the lock in hand."""
    if user := user_of(path):
        warnings.warn(f"{path} is in use by {user}: waiting", KatoFormWarning, stacklevel=2)
    deadline = time.monotonic() + heartbeat.SILENCE_SECONDS + 2 * heartbeat.BEAT_SECONDS
    while user_of(path) and time.monotonic() < deadline:
        time.sleep(0.2)


def join_checkpoints(path: Path, common: Path) -> None:
    """Let the runs in `path` use the checkpoints of `common`, which may be the same folder."""
    path.mkdir(parents=True, exist_ok=True)
    (path / _LOCK).touch()  # or its first run would refuse it, as not empty
    if path != common:
        share_checkpoints(path, common)


def read_state(path: Path) -> FolderState:
    # In this order, a run that ends meanwhile is never seen as both stopped and incomplete.
    user = user_of(path)
    with as_input_error(path):
        record = _read_record(path)
    if record is None:
        raise InputError(f"{path} is not a work folder: it has no readable {_JOB}")
    complete = _order_in(path / _RESULT) == record.job.request.order
    order = record.job.request.order if complete else _readable_order(path)
    return FolderState(record.job, user, complete, order, read_progress(path))


@contextlib.contextmanager
def as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot use {path} as a work folder: {error.strerror}") from None


def _in_use(path: Path) -> InputError:
    who = f" ({user})" if (user := user_of(path)) else ""
    return InputError(
        f"the work folder {path} is in use by another run{who}: wait, or choose another"
    )


def _admit(path: Path, job: Job) -> _Record | None:
    """Raise unless `job` may use the folder. Returns what the folder knows of earlier runs."""
    if not os.path.lexists(path):
        return None
    entries = sorted(path.iterdir())
    if record := _read_record(path):
        if conflict := record.widest.conflict(job):
            theirs = record.widest
            raise InputError(
                f"the work folder {path} belongs to another job ({theirs.system.name}, "
                f"{theirs.request.method}), which differs in its {conflict}: choose another folder"
            )
    elif path / _LOCK not in entries:
        for entry in entries:
            if not any(map(entry.match, _TOLERATED)):
                raise InputError(
                    f"{path} is not a work folder, and is not empty (it holds {entry.name!r}): "
                    "choose a new or empty folder"
                )
    return record


def _read_record(path: Path) -> _Record | None:
    """None if it is missing or damaged."""
    try:
        data = json.loads((path / _JOB).read_bytes())
        version = data["format"]
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return None
    if version not in (FORMAT, SECOND_FORMAT) and str(version).startswith("kato-form-work/"):
        raise InputError(
            f"the work folder {path} has the format {version}, but this kato-form reads {FORMAT} "
            f"and {SECOND_FORMAT}: use the version that made it, or another folder"
        )
    try:
        job = Job.from_json(data)
        return _Record(job, Job.from_json(data["widest"]) if "widest" in data else job)
    except InputError:
        return None


def _take_over(path: Path, job: Job, record: _Record | None) -> Path | None:
    """Record `job`. Returns an earlier result that will be of no use once the new one exists."""
    for leftover in path.glob(_LEFTOVER):
        leftover.unlink(missing_ok=True)
    earlier = record.job if record else None
    if earlier and earlier.request == job.request and earlier.covers(job) and job.covers(earlier):
        return None
    if record is None and (path / _JOB).exists():
        # Checkpoints are named by all that they depend on, so those of another job do no harm.
        message = f"{path / _JOB} is damaged; writing it again for this job"
        warnings.warn(message, KatoFormWarning, stacklevel=2)
    kept = _set_aside(path / _RESULT)
    (path / _PARTIAL).unlink(missing_ok=True)
    forget_progress(path)
    data, systems = {"format": FORMAT, **job.to_json()}, [job.system]
    if record and record.widest.system.hamiltonian.order > job.system.hamiltonian.order:
        data["widest"] = record.widest.to_json()
        systems.append(record.widest.system)
    if any(map(needs_second_format, systems)):
        data["format"] = SECOND_FORMAT
    write_atomically(path / _JOB, json.dumps(data) + "\n")
    if kept and not (earlier and job.covers(earlier)):
        message = f"the earlier result holds what this run will not, and is kept as {kept}"
        warnings.warn(message, KatoFormWarning, stacklevel=2)
        return None
    return kept


def _set_aside(result: Path) -> Path | None:
    if not result.exists():
        return None
    order = _order_in(result)
    stem = "result-damaged" if order is None else f"result-order-{order}"
    names = (f"{stem}-{n}.json" if n > 1 else f"{stem}.json" for n in itertools.count(1))
    return result.rename(next(p for p in map(result.with_name, names) if not p.exists()))


def _readable_order(path: Path) -> int | None:
    order = _order_in(path / _RESULT)
    return _order_in(path / _PARTIAL) if order is None else order


def _order_in(result: Path) -> int | None:
    try:
        return int(json.loads(result.read_bytes())["order"])
    except (OSError, ValueError, LookupError, TypeError):
        return None
