"""What one `submit` leaves in DIR/cluster/<number>/, and what its jobs record there."""

from __future__ import annotations

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from kato_form.errors import InputError
from kato_form.files import write_atomically
from kato_form.form.settings import Settings
from kato_form.jobs.schedulers import SCHEDULERS, Listing, Scheduler

FORMATS = ("kato-form-plan/1", "kato-form-plan/2")
# With --nodes, the jobs that compute are a submission in this folder of the one that collects.
SHARES = "shares"


@dataclass(frozen=True)
class Task:
    """One job of an array: a run with its work folder, a share of runs, or a point of Figure 1."""

    label: str
    # Relative to DIR, so that DIR can be moved once its jobs have ended.
    folder: str = "."
    job: dict[str, Any] | None = None
    point: dict[str, Any] | None = None
    # The arguments of an export that is written when the run is complete.
    export: dict[str, Any] | None = None
    # For a share: the numbers of its parts, by the label of their run.
    parts: dict[str, list[int]] | None = None


@dataclass(frozen=True)
class Plan:
    scheduler: str
    tasks: tuple[Task, ...]
    # These two are what was asked for. A job uses what it was granted, where it can tell.
    settings: Settings
    seconds: float | None
    max_requeues: int
    # The site's configuration file, since a job may not inherit the environment that names it.
    config: str | None = None
    # Schedulers use their ids again, so our jobs carry this too. Format 1 has none.
    token: str = ""
    most_workers: int | None = None  # --workers

    def to_json(self) -> str:
        return json.dumps({"format": FORMATS[-1], **asdict(self)}, default=str)

    @staticmethod
    def from_json(data: dict[str, Any]) -> Plan:
        if data.pop("format") not in FORMATS or data["scheduler"] not in SCHEDULERS:
            raise ValueError("it is from another version of kato-form")
        settings = data.pop("settings")
        scratch = settings.pop("scratch")
        return Plan(
            tasks=tuple(Task(**task) for task in data.pop("tasks")),
            settings=Settings(scratch=scratch and Path(scratch), **settings),
            **data,
        )


@dataclass
class Record:
    """Only the task's job writes it. `state` is running, requeued, stopped, complete or failed."""

    state: str = ""
    job_id: str | None = None
    slots: int = 0
    message: str = ""
    # What the scheduler says of the job, if that holds neither the token nor the script's path.
    origin: str = ""


@dataclass(frozen=True)
class Submission:
    folder: Path
    plan: Plan = field(repr=False)

    @staticmethod
    def read(folder: Path) -> Submission:
        path = folder / "plan.json"
        try:
            return Submission(folder.resolve(), Plan.from_json(json.loads(path.read_bytes())))
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"cannot read {path}: {error}") from None

    @property
    def workdir(self) -> Path:
        return self._top.parent.parent

    @property
    def _top(self) -> Path:
        return self.folder.parent if self.folder.name == SHARES else self.folder

    def shares(self) -> Submission | None:
        folder = self.folder / SHARES
        return Submission.read(folder) if folder.exists() else None

    def collector(self) -> Submission:
        return Submission.read(self._top)

    @property
    def scheduler(self) -> Scheduler:
        return SCHEDULERS[self.plan.scheduler]

    @property
    def script(self) -> Path:
        return self.folder / "job.sh"

    @property
    def continuation(self) -> Path:
        return self.folder / "continue.sh"

    @property
    def id_file(self) -> Path:
        return self.folder / "job-id"

    @property
    def cancel_mark(self) -> Path:
        return self._top / "cancelled"

    def log(self, index: int) -> Path:
        return self.folder / f"task-{index}.log"

    def record(self, index: int) -> Record:
        path = self.folder / f"task-{index}.json"
        try:
            return Record(**json.loads(path.read_bytes()))
        except FileNotFoundError:
            return Record()
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot read {path}: {error}") from None

    def save_record(self, index: int, record: Record) -> None:
        write_atomically(self.folder / f"task-{index}.json", json.dumps(asdict(record)))

    def records(self) -> list[Record]:
        # Listing the folder makes NFS drop what it has cached about missing files.
        os.listdir(self.folder)
        return [self.record(index) for index in range(len(self.plan.tasks))]

    def job_id(self, index: int, record: Record) -> str | None:
        if not self.id_file.exists():
            return record.job_id
        whole = self.id_file.read_text().strip()
        if record.job_id:
            return self.scheduler.seen_from_outside(record.job_id, whole)
        return self.scheduler.element(whole, index) if len(self.plan.tasks) > 1 else whole

    def owns(self, listing: Listing, record: Record) -> bool:
        """Whether the job that the scheduler lists under one of our ids is really ours."""
        is_unmarked = not (self.plan.token or record.origin or self.id_file.exists())
        signs = filter(None, (self.plan.token, f"{self.folder}/", record.origin))
        return is_unmarked or not listing.origin or any(sign in listing.origin for sign in signs)


def submission_folders(workdir: Path) -> list[Path]:
    """Oldest first."""
    numbered = (path for path in workdir.glob("cluster/*") if path.name.isdecimal())
    return sorted(numbered, key=lambda path: int(path.name))


def latest_submission(workdir: Path) -> Submission | None:
    """The newest that reached a scheduler, be it by hand; failing that, the newest dry run."""
    folders = [path for path in submission_folders(workdir) if (path / "plan.json").exists()]
    traces = ("job-id", "task-*", f"{SHARES}/task-*")
    sent = [path for path in folders if any(any(path.glob(trace)) for trace in traces)]
    return Submission.read((sent or folders)[-1]) if folders else None
