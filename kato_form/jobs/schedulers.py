"""The commands of each batch scheduler. A new one is a class here and a template of its name."""

import os
import re
import subprocess
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, Literal, NamedTuple

from kato_form.errors import InputError, KatoFormError
from kato_form.form import resources
from kato_form.form.units import parse_duration, parse_memory

ANSWER_SECONDS = 120
# A job asks for its time when little of it is left.
_SECONDS_FOR_GRANT = 15


class SchedulerError(KatoFormError):
    """The scheduler is missing, did not answer, or refused."""


class Listing(NamedTuple):
    """What the scheduler says of one job. `word` is its own name for the state, if it has one."""

    state: Literal["pending", "running", "gone"]
    word: str = ""
    reason: str = ""  # why it waits
    is_stuck: bool = False  # whether it cannot start until someone changes it, or the limits
    # What tells it from another job with its id. It holds our token, and the script's path.
    origin: str = ""


class Grant(NamedTuple):
    limit: float | None  # seconds
    left: float
    memory: int  # bytes for the whole job, or 0 if that is not known


class Scheduler(ABC):
    name: ClassVar[str]
    prefix: ClassVar[str]
    # Whether a job that runs out of time must submit a new job, instead of being requeued.
    resubmits: ClassVar[bool] = False

    @abstractmethod
    def submit(self, script: Path, after: Sequence[str] = ()) -> str:
        """Queue the script, and return the id of the job or of the array.

        It waits until the jobs `after` have ended, in whatever way."""

    @abstractmethod
    def element(self, array_id: str, index: int) -> str:
        """The id of one job of an array."""

    @abstractmethod
    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        """A listing for every id. If the scheduler does not answer, raise: never say "gone"."""

    @abstractmethod
    def cancel(self, ids: Sequence[str]) -> None: ...

    @abstractmethod
    def own_id(self) -> str | None:
        """Inside a job: its id."""

    @abstractmethod
    def grant(self, own_id: str, elapsed: float) -> Grant:
        """Inside a job that has run for `elapsed` seconds: what it has now."""

    @abstractmethod
    def requeue(
        self, own_id: str, continuation: Path, variables: Mapping[str, str], after: Sequence[str]
    ) -> str:
        """Inside a job: ask for another slot, and return the id that it will have.

        The other arguments are for a scheduler that `resubmits`."""

    def seen_from_outside(self, own_id: str, submitted_id: str) -> str:
        """The id by which a job is found from where it was submitted."""
        return own_id


class Slurm(Scheduler):
    """An id ends in `;CLUSTER` if sbatch sent the job to a cluster of that name."""

    name = "slurm"
    prefix = "#SBATCH"
    _ENDED = re.compile(
        "CANCELLED|COMPLETED|DEADLINE|FAILED|.*_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT"
    )
    # The reasons that are about what this job asks for, and not about the state of the cluster.
    _STUCK = re.compile(
        r"Partition(Time|Node)Limit|PartitionConfig|BadConstraints|MaxMemPerLimit|InvalidQOS"
        r"|(Account|QOS)NotAllowed|(Assoc|QOS)Max\w*Per(Job|Node)\w*|QOSMin\w*"
        r"|DependencyNeverSatisfied|JobHoldMaxRequeue|.*requeued.held"
    )

    def submit(self, script: Path, after: Sequence[str] = ()) -> str:
        flags = [
            flag
            for cluster, jobs in self._by_cluster(after).items()
            for flag in (*cluster, f"--dependency=afterany:{':'.join(jobs)}")
        ]
        return _submit(["sbatch", "--parsable", *flags], script, r"(\d+(?:;\S+)?)")

    def element(self, array_id: str, index: int) -> str:
        return self.seen_from_outside(f"{array_id.partition(';')[0]}_{index}", array_id)

    def seen_from_outside(self, own_id: str, submitted_id: str) -> str:
        return own_id + "".join(submitted_id.partition(";")[1:])

    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        listings: dict[str, Listing] = {}
        for cluster, jobs in self._by_cluster(ids).items():
            numbers = ",".join(sorted({job.partition("_")[0] for job in jobs}))
            flags = ["--noheader", "--all", "--array", "--states=all", "--format=%i|%T|%r|%k %o"]
            done = _run(["squeue", *cluster, *flags, f"--jobs={numbers}"])
            if done.returncode and "Invalid job id" not in done.stderr:
                raise _refusal(done)
            rows = re.findall(r"^(\S+?)\|(\w+)\|(.*?)\|(.*)$", done.stdout, re.MULTILINE)
            found = {job: self._listing(*row) for job, *row in rows}
            listings |= {jobs[job]: found.get(job, Listing("gone")) for job in jobs}
        return listings

    def _listing(self, word: str, reason: str, origin: str) -> Listing:
        if self._ENDED.fullmatch(word):
            return Listing("gone", word, origin=origin)
        if word in ("RUNNING", "COMPLETING"):
            return Listing("running", word, origin=origin)
        reason = word.lower() if word != "PENDING" else "" if reason == "None" else reason
        return Listing("pending", word, reason, bool(self._STUCK.fullmatch(reason)), origin)

    @staticmethod
    def _by_cluster(ids: Sequence[str]) -> dict[tuple[str, ...], dict[str, str]]:
        """For the flags that select each cluster, the whole ids by what they are there."""
        groups: dict[tuple[str, ...], dict[str, str]] = {}
        for whole in ids:
            job, _, cluster = whole.partition(";")
            groups.setdefault((f"--clusters={cluster}",) if cluster else (), {})[job] = whole
        return groups

    def cancel(self, ids: Sequence[str]) -> None:
        for cluster, jobs in self._by_cluster(ids).items():
            _checked(["scancel", *cluster, *jobs])

    def own_id(self) -> str | None:
        if "SLURM_ARRAY_TASK_ID" in os.environ:
            index = int(os.environ["SLURM_ARRAY_TASK_ID"])
            return self.element(os.environ["SLURM_ARRAY_JOB_ID"], index)
        return os.environ.get("SLURM_JOB_ID")

    def grant(self, own_id: str, elapsed: float) -> Grant:
        flags = ["--noheader", "--all", "--format=%l %L", f"--jobs={own_id}"]
        answer = _checked(["squeue", *flags], seconds=_SECONDS_FOR_GRANT)
        if not (times := re.search(r"^(?!CLUSTER)(\S+) (\S+)$", answer, re.MULTILINE)):
            raise SchedulerError(f"squeue does not list job {own_id}")
        memory, ranks = resources.granted_memory(), resources.granted_ranks()
        if memory and len(ranks) > 1:
            memory = sum(ranks) * resources.memory_of_a_rank(sum(ranks))
        return Grant(_seconds(times[1]) or None, _seconds(times[2]), memory)

    def requeue(
        self, own_id: str, continuation: Path, variables: Mapping[str, str], after: Sequence[str]
    ) -> str:
        done = _run(["scontrol", "requeue", own_id])
        # Success ends every process of this job, and may catch scontrol itself.
        if done.returncode > 0:
            raise _refusal(done)
        return own_id


class Pbs(Scheduler):
    """OpenPBS and PBS Professional. `qrerun` is for operators, so a job submits its successor."""

    name = "pbs"
    prefix = "#PBS"
    resubmits = True
    _ID = r"(\d+(?:\[\])?(?:\.[\w.-]+)?)"
    _STUCK = re.compile("Can Never Run|too many failed attempts")

    def submit(self, script: Path, after: Sequence[str] = ()) -> str:
        return _submit(["qsub", *self._dependency(after)], script, self._ID)

    @staticmethod
    def _dependency(after: Sequence[str]) -> list[str]:
        # PBS takes a dependency on a whole array, but not on one of its jobs.
        jobs = dict.fromkeys(re.sub(r"\[\d+\]", "[]", job) for job in after)
        return ["-W", f"depend=afterany:{':'.join(jobs)}"] if jobs else []

    def element(self, array_id: str, index: int) -> str:
        return array_id.replace("[]", f"[{index}]")

    def query(self, ids: Sequence[str]) -> dict[str, Listing]:
        done = _run(["qstat", "-f", *ids])
        jobs = self._attributes(done.stdout)
        forgotten = {
            word.partition(".")[0]
            for line in done.stderr.splitlines()
            if "Unknown Job Id" in line or "Job has finished" in line
            for word in line.split()
        }
        listings = {}
        for job in ids:
            number = job.partition(".")[0]
            if number in forgotten:
                listings[job] = Listing("gone")
            elif "job_state" in jobs.get(number, {}):
                listings[job] = self._listing(jobs[number])
            else:
                raise _refusal(done)
        return listings

    def _listing(self, attributes: Mapping[str, str]) -> Listing:
        state, names = attributes["job_state"], ("Job_Owner", "Submit_arguments", "Variable_List")
        origin = " ".join(attributes[name] for name in names if name in attributes)
        if state in ("F", "X"):
            return Listing("gone")
        if state in ("R", "E"):
            return Listing("running", state, origin=origin)
        reason = attributes.get("comment", "held" if state == "H" else "")
        reason = "suspended" if state in ("S", "U") else reason
        return Listing("pending", state, reason, bool(self._STUCK.search(reason)), origin)

    @staticmethod
    def _attributes(listing: str) -> dict[str, dict[str, str]]:
        """By the job's number, as the server's name is short in some places and long in others."""
        # qstat breaks a long value anywhere, and goes on after a tab.
        jobs = re.split(r"^Job Id: ", listing.replace("\n\t", ""), flags=re.MULTILINE)[1:]
        return {
            re.split(r"[.\s]", job)[0]: dict(re.findall(r"^ +(\S+) = (.*)$", job, re.MULTILINE))
            for job in jobs
        }

    def _resources(self, own_id: str) -> dict[str, str]:
        answer = _checked(["qstat", "-f", own_id], seconds=_SECONDS_FOR_GRANT)
        if not (jobs := self._attributes(answer)):
            raise SchedulerError(f"qstat does not list job {own_id}")
        return next(iter(jobs.values()))

    def cancel(self, ids: Sequence[str]) -> None:
        _checked(["qdel", *ids])

    def own_id(self) -> str | None:
        return os.environ.get("PBS_JOBID")

    def grant(self, own_id: str, elapsed: float) -> Grant:
        found, memory = self._resources(own_id), 0
        limit = _seconds(found.get("Resource_List.walltime", ""))
        # The server hears of the time used only every minute or two.
        used = max(elapsed, _seconds(found.get("resources_used.walltime", "")))
        with suppress(InputError):
            memory = parse_memory(found.get("Resource_List.mem", ""))
        return Grant(limit or None, limit - used, memory)

    def requeue(
        self, own_id: str, continuation: Path, variables: Mapping[str, str], after: Sequence[str]
    ) -> str:
        values = ",".join(f"{name}={value}" for name, value in variables.items() if value)
        # -f: qsub's background process would be killed with this job.
        command = ["qsub", "-f", "-v", values, *self._dependency(after)]
        # It asks for what this job has. An operator's extension may be more than a user can get.
        with suppress(SchedulerError):
            found = self._resources(own_id)
            same = [
                flag
                for name in ("select", "walltime")
                if (value := found.get(f"Resource_List.{name}"))
                for flag in ("-l", f"{name}={value}")
            ]
            return _submit(command + same, continuation, self._ID)
        return _submit(command, continuation, self._ID)


SCHEDULERS: dict[str, Scheduler] = {kind.name: kind() for kind in (Slurm, Pbs)}


def is_plain(path: Path) -> bool:
    """Whether a scheduler will leave this path alone: they expand `%`, and split at `:` or `,`."""
    return re.fullmatch(r"[\w/.+=-]+", str(path), re.ASCII) is not None


def _seconds(clock: str) -> float:
    """0 for UNLIMITED, and for anything else that is no time."""
    try:
        return parse_duration(clock)
    except InputError:
        return 0


def _submit(command: list[str], script: Path, id_pattern: str) -> str:
    # The scheduler's own log lands where the job was submitted from.
    answer = _checked([*command, str(script)], script.parent if is_plain(script) else Path("/"))
    found = re.search(rf"^{id_pattern}\s*$", answer, re.MULTILINE)
    if not found:
        raise SchedulerError(f"{command[0]} gave no job id for {script}: {answer.strip()!r}")
    return found[1]


def _checked(command: list[str], folder: Path | None = None, seconds: int = ANSWER_SECONDS) -> str:
    done = _run(command, folder, seconds)
    if done.returncode:
        raise _refusal(done)
    return done.stdout


def _run(
    command: list[str], folder: Path | None = None, seconds: int = ANSWER_SECONDS
) -> subprocess.CompletedProcess[str]:
    # A user's default filters would hide jobs from us.
    filters = ("SQUEUE_", "SCANCEL_")
    environment = {name: v for name, v in os.environ.items() if not name.startswith(filters)}
    if folder:
        environment["PWD"] = str(folder)
    try:
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=seconds,
        )
    except FileNotFoundError:
        raise SchedulerError(f"{command[0]} is not on PATH: use the cluster's login node") from None
    except OSError as error:
        raise SchedulerError(f"cannot run {command[0]}: {error.strerror}") from None
    except subprocess.TimeoutExpired:
        raise SchedulerError(f"{command[0]} gave no answer in {seconds} s") from None


def _refusal(done: subprocess.CompletedProcess[str]) -> SchedulerError:
    said = " ".join((done.stderr or done.stdout).split()) or f"exit status {done.returncode}"
    return SchedulerError(f"{done.args[0]} failed: {said}")
