"""Run a Program to its end: restore what is finished, compute the rest, outgrow overflows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from kato_form.errors import FormError, InputError
from kato_form.form import failures, resources
from kato_form.form.buffers import Buffers, Room
from kato_form.form.checkpoints import Checkpoints
from kato_form.form.discovery import command_for, find_form
from kato_form.form.failures import Failure, FormTimeoutError
from kato_form.form.folders import RunFolders, run_folders, write_progress
from kato_form.form.interruption import orderly_interruption
from kato_form.form.process import FormProcess
from kato_form.form.settings import Progress, Settings
from kato_form.form.units import format_memory
from kato_form.form.watcher import Watcher
from kato_form.programs.program import Program, Step

MOST_ENLARGEMENTS = 8
_SECONDS_BETWEEN_REPORTS = 0.5


@dataclass(frozen=True)
class Execution:
    form_version: str
    workers: int
    seconds: float
    peak_memory: int  # bytes; 0 if FORM had nothing to do, or the system does not tell
    reused_steps: int


def execute(
    program: Program,
    settings: Settings,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_step: Callable[[Step, Path], None] | None = None,
) -> Execution:
    """Call `on_step` with the sealed file of each step in turn, while FORM computes later ones.

    Both callbacks run in the calling thread. The caller locks `settings.workdir`.
    """
    form = find_form(settings)
    with orderly_interruption(_how_to_go_on(settings)), run_folders(settings) as folders:
        return _Run(program, settings, form, folders, on_progress, on_step).complete()


def _how_to_go_on(settings: Settings) -> str:
    if not settings.workdir:
        return ""
    return f"The finished steps are kept in {settings.workdir}: the same command goes on from them."


def _room(settings: Settings, buffers: Buffers) -> Room:
    ranks = settings.mpi_ranks
    available = resources.usable_memory()
    memory = min(available, (settings.memory or available) // (ranks or 1))
    workers = 1 if ranks else settings.workers or resources.usable_cores()
    room = Room(memory, resources.address_limit(), workers)
    while not settings.workers and room.workers > 1 and not buffers.fit(room):
        room = replace(room, workers=room.workers - 1)
    return room


def _describe(room: Room) -> str:
    limit = f" and `ulimit -v` of {format_memory(room.address_space)}" if room.address_space else ""
    workers = f" for {room.workers} workers" if room.workers > 1 else ""
    return f"{format_memory(room.memory)} of memory{limit}{workers}"


@dataclass
class _Run:
    program: Program
    settings: Settings
    form: Path
    folders: RunFolders
    on_progress: Callable[[Progress], None] | None
    on_step: Callable[[Step, Path], None] | None

    def __post_init__(self) -> None:
        self.start = time.monotonic()
        self.checkpoints = Checkpoints(self.folders.checkpoints)
        self.buffers = Buffers.for_program(self.program)
        self.room = _room(self.settings, self.buffers)
        self.delivered = 0
        self.progress: Progress | None = None
        self.saved_progress: Progress | None = None
        self.next_report = 0.0

    def complete(self) -> Execution:
        if not self.buffers.fit(self.room):
            raise InputError(f"FORM cannot start this job in {_describe(self.room)}: allow it more")
        self.checkpoints.recover(self.program.steps)
        reused = len(self.checkpoints.sealed)
        try:
            attempts = self._compute()
            self._deliver()
        finally:
            self._save_progress()
        banner = attempts[-1].banner if attempts else None
        versions = dict.fromkeys(seal.form_version for seal in self.checkpoints.sealed.values())
        return Execution(
            form_version=", ".join(versions),
            workers=max(1, banner.workers) if banner else self.room.workers,
            seconds=time.monotonic() - self.start,
            peak_memory=max((attempt.peak_memory for attempt in attempts), default=0),
            reused_steps=reused,
        )

    def _compute(self) -> list[Watcher]:
        attempts: list[Watcher] = []
        while pending := [s for s in self.program.steps if s.key not in self.checkpoints.sealed]:
            attempts.append(attempt := self._attempt(pending))
            if attempt.failure and attempt.pending:
                self._enlarge(self._diagnosis(attempt.failure, attempt), attempts)
        return attempts

    def _attempt(self, pending: list[Step]) -> Watcher:
        self.checkpoints.discard_unsealed()
        self.folders.clear_scratch()
        # Nothing needs the finished steps that follow the last unfinished one.
        needed = self.program.steps[: self.program.steps.index(pending[-1]) + 1]
        text = replace(self.program, steps=needed).text(self.checkpoints.sealed)
        try:
            # Without `#-`, FORM would echo the program among its messages.
            self.folders.program.write_text(f"{self.buffers.lines(self.room)}#-\n{text}", "utf-8")
        except OSError as error:
            raise FormError(f"cannot write {self.folders.program}: {error.strerror}") from None
        ranks = self.settings.mpi_ranks
        command, environment = command_for(self.form, self.room.workers, ranks)
        if self.room.address_space:
            environment["MALLOC_ARENA_MAX"] = "1"  # or glibc reserves 64 MB for each thread
        with (
            FormProcess(
                command + self.folders.form_arguments,
                environment,
                folder=self.folders.checkpoints,
                disposable=self.folders.scratch,
                is_launcher=bool(ranks),
            ) as process,
            Watcher(
                process,
                pending,
                self.checkpoints,
                log=self.folders.log,
                deadline=self.start + (self.settings.timeout or math.inf),
                ranks=ranks,
            ) as watcher,
        ):
            while not watcher.finished:
                self._deliver()
                watcher.wait(_SECONDS_BETWEEN_REPORTS)
        self._deliver()
        return watcher

    def _diagnosis(self, failure: Failure, attempt: Watcher) -> Failure:
        if failure.kind not in ("error", "crash"):
            return failure
        # When FORM cannot write a step's file, it crashes without a word about why.
        if self.folders.full_folder():
            return failures.NO_DISK
        # While it writes that file, its messages go there too.
        last_words = self.checkpoints.unsealed_tail(attempt.pending[0].key)
        if (found := failures.failure_in(last_words)) is None:
            return failure
        attempt.output.extend(last_words.splitlines()[-5:])
        return found

    def _enlarge(self, failure: Failure, attempts: list[Watcher]) -> None:
        """Prepare another attempt, or raise if a larger buffer cannot help."""
        buffer = failure.buffer
        # FORM does not check every buffer, so one crash may be an overflow.
        if failure.kind == "crash" and [a.failure for a in attempts].count(failure) == 1:
            buffer = "MaxTermSize"
        if buffer is None:
            raise self._error(failure, attempts[-1])
        if len(attempts) > MOST_ENLARGEMENTS:
            cause = f"{failure.cause}, even after {MOST_ENLARGEMENTS} enlargements"
            raise self._error(replace(failure, cause=cause), attempts[-1])
        self.buffers = self.buffers.enlarged(buffer)
        self.room = _room(self.settings, self.buffers)
        if not self.buffers.fit(self.room):
            cause = f"{failure.cause}, and a larger {buffer} does not fit"
            raise self._error(Failure("memory", cause), attempts[-1])

    def _error(self, failure: Failure, attempt: Watcher) -> FormError:
        place = f"{attempt.pending[0].stage}, order {attempt.pending[0].order}"
        go_on = _how_to_go_on(self.settings)
        if failure.kind == "timeout":
            advice = go_on or "With --workdir, a run can go on where it stopped."
            limit = f"{self.settings.timeout:g} s"
            return FormTimeoutError(f"FORM timed out after {limit}, at {place}. {advice}")
        advice = ""
        if failure.kind == "disk":
            full = self.folders.full_folder() or self.folders.scratch.parent
            advice = f"Make room in {full}, or choose another --scratch or --workdir."
        elif failure.kind == "memory":
            advice = (
                f"It had {_describe(self.room)}. Set --memory to what is really free, "
                "use fewer --workers, or move to a larger machine."
            )
        parts = [f"FORM failed at {place}: {failure.cause}.", advice, go_on]
        return FormError(
            "\n".join([" ".join(filter(None, parts)), *failures.quote(attempt.output)])
        )

    def _deliver(self) -> None:
        steps, sealed = self.program.steps, self.checkpoints.sealed
        self._report()
        while self.delivered < len(steps) and (step := steps[self.delivered]).key in sealed:
            if self.on_step:
                self.on_step(step, self.checkpoints.path(step.key))
            self.delivered += 1
            self._report()

    def _report(self) -> None:
        steps, sealed = self.program.steps, self.checkpoints.sealed
        finished = len(sealed)
        if steps and (not self.progress or self.progress.finished_steps != finished):
            ahead = range(self.delivered, len(steps))
            index = next((k for k in ahead if steps[k].key not in sealed), len(steps))
            step = steps[min(index, len(steps) - 1)]
            terms = sealed[steps[index - 1].key].terms if index else 0
            self.progress = Progress(step.stage, step.order, terms, finished, len(steps))
            if self.on_progress:
                self.on_progress(self.progress)
        if time.monotonic() >= self.next_report:
            self._save_progress()

    def _save_progress(self) -> None:
        if self.settings.workdir and self.progress and self.progress != self.saved_progress:
            write_progress(self.folders.home, self.progress)
            self.saved_progress = self.progress
            self.next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
