"""Run a Program to its end: restore what is finished, compute the rest, outgrow overflows."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from kato_form.errors import FormError, InputError
from kato_form.form import failures, resources
from kato_form.form.buffers import Buffers, Room
from kato_form.form.checkpoints import Checkpoints
from kato_form.form.claims import claimed_parts
from kato_form.form.deadline import call_within, current_deadline, how_to_go_on
from kato_form.form.discovery import command_for, find_form
from kato_form.form.failures import Failure
from kato_form.form.folders import RunFolders, run_folders, write_progress
from kato_form.form.interruption import orderly_interruption
from kato_form.form.lanes import Lane, plan_lanes
from kato_form.form.process import FormProcess
from kato_form.form.reminder import Reminder
from kato_form.form.settings import Progress, Settings
from kato_form.form.units import format_memory
from kato_form.form.watcher import Watcher
from kato_form.programs.program import Program, Step

MOST_ENLARGEMENTS = 8
_SECONDS_BETWEEN_REPORTS = 0.5
_SECONDS_BETWEEN_LOOKS = 5.0  # for the steps of other runs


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
    on_step: Callable[[Step, Path], object] | None = None,
) -> Execution:
    """Call `on_step` with the sealed file of each step in turn, while FORM computes later ones.

    Both callbacks run in the calling thread. The caller locks `settings.workdir`.
    """

    def run() -> Execution:
        with current_deadline().interruptible(False):
            form, advice = find_form(settings), how_to_go_on(settings.workdir)
            with orderly_interruption(advice), run_folders(settings) as folders:
                return _Run(program, settings, form, folders, on_progress, on_step).complete()

    return call_within(settings.timeout, settings.workdir, run)


def _room(settings: Settings, buffers: Buffers) -> Room:
    ranks = settings.mpi_ranks
    if settings.memory:
        memory = min(resources.usable_memory(), settings.memory // (ranks or 1))
    else:
        memory = resources.memory_of_a_rank(ranks) if ranks else resources.usable_memory()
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
    on_step: Callable[[Step, Path], object] | None

    def __post_init__(self) -> None:
        self.start = time.monotonic()
        self.deadline = current_deadline()
        self.checkpoints = Checkpoints(self.folders.checkpoints, self.folders.drafts)
        self.has_waited = False
        self.buffers = Buffers.for_program(self.program)
        self.room = _room(self.settings, self.buffers)
        self.found = self.delivered = 0
        self.progress: Progress | None = None
        self.saved_progress: Progress | None = None
        self.next_report = 0.0

    def complete(self) -> Execution:
        if not self.buffers.fit(self.room):
            raise InputError(f"FORM cannot start this job in {_describe(self.room)}: allow it more")
        self.checkpoints.recover(self.program.steps)
        self.found = len(self.checkpoints.sealed)
        try:
            attempts = self._compute()
            self._deliver()
        finally:
            self._report()  # Steps may have been sealed while the run was being stopped.
            self._save_progress()
        last = attempts[-1] if attempts else []
        computed = sum(w.sealed_steps for watchers in attempts for w in watchers)
        versions = dict.fromkeys(seal.form_version for seal in self.checkpoints.sealed.values())
        return Execution(
            form_version=", ".join(versions),
            workers=sum(max(1, w.banner.workers) for w in last if w.banner) or self.room.workers,
            seconds=time.monotonic() - self.start,
            peak_memory=max((sum(w.peak_memory for w in lanes) for lanes in attempts), default=0),
            reused_steps=len(self.checkpoints.sealed) - computed,
        )

    def _compute(self) -> list[list[Watcher]]:
        attempts: list[list[Watcher]] = []
        seen: list[Failure] = []
        pause, is_shared = 0.02, bool(self.settings.workdir)
        while any(step.key not in self.checkpoints.sealed for step in self.program.steps):
            claim = claimed_parts(self.program, self.checkpoints) if is_shared else None
            with claim or nullcontext(self.program) as ours:
                watchers = self._attempt(ours) if ours.steps else []
            if not watchers:
                self._wait_for_others(pause := min(1.5 * pause, _SECONDS_BETWEEN_LOOKS))
                continue
            attempts.append(watchers)
            if failed := next((w for w in watchers if w.failure and w.pending), None):
                assert failed.failure
                seen.append(self._diagnosis(failed.failure, failed))
                self._enlarge(failed, seen)
        return attempts

    def _wait_for_others(self, seconds: float) -> None:
        self.has_waited = True
        self._deliver()
        if self.delivered < len(self.program.steps):
            if (left := self.deadline.moment - time.monotonic()) < 0:
                raise self.deadline.error("waiting for another run's steps", self.settings.workdir)
            time.sleep(min(seconds, left))

    def _attempt(self, ours: Program) -> list[Watcher]:
        """Run every lane, until all have ended or one has failed."""
        self.checkpoints.discard_unsealed()
        self.folders.clear_scratch()
        parts = {step.part for step in ours.steps}
        theirs = [step for step in self.program.steps if step.part not in parts]
        lanes, news = self._lanes(ours), threading.Event()
        next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        with ExitStack() as stack:
            watchers = [self._start(lane, index, news, stack) for index, lane in enumerate(lanes)]
            while not all(w.finished for w in watchers):
                if any(w.finished and w.pending for w in watchers):
                    break
                if time.monotonic() > next_look:
                    self.checkpoints.recover(theirs)
                    next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
                self._deliver()
                news.wait(_SECONDS_BETWEEN_REPORTS)
                news.clear()
        if not any(w.failure is failures.TIMEOUT for w in watchers):
            self._deliver()
        return watchers

    def _lanes(self, ours: Program) -> list[Lane]:
        """Several FORM processes if their buffers fit in memory, or else one with all threads."""
        lanes = plan_lanes(ours, self.checkpoints.sealed, self.room.workers)
        if all(self.buffers.fit(self._room_for(lane)) for lane in lanes):
            return lanes
        (lane,) = plan_lanes(ours, self.checkpoints.sealed, 1)
        return [replace(lane, threads=self.room.workers)]

    def _room_for(self, lane: Lane) -> Room:
        memory = self.room.memory * lane.threads // self.room.workers
        return replace(self.room, memory=memory, workers=lane.threads)

    def _reminder(self, lane: Lane, index: int) -> Reminder | None:
        if not (self.settings.workdir and any(step.resume for step in lane.pending)):
            return None
        seconds = min(self.settings.save_every, self.deadline.seconds / 10)
        try:
            return Reminder(self.folders.drafts / f"reminder-{index}.h", seconds)
        except OSError as error:
            raise FormError(f"cannot write in {self.folders.home}: {error.strerror}") from None

    def _start(self, lane: Lane, index: int, news: threading.Event, stack: ExitStack) -> Watcher:
        # Without `#-`, FORM would echo the program among its messages.
        setup = f"{self.buffers.lines(self._room_for(lane))}#-\n"
        ranks = self.settings.mpi_ranks
        if reminder := self._reminder(lane, index):
            setup += reminder.definition
        text = lane.program.text(self.checkpoints.sealed, self.checkpoints.begun(lane.pending))
        arguments = self.folders.prepare_lane(index, setup + text)
        command, environment = command_for(self.form, lane.threads, ranks)
        if self.room.address_space:
            environment["MALLOC_ARENA_MAX"] = "1"  # or glibc reserves 64 MB for each thread
        process = FormProcess(
            command + arguments,
            environment,
            folder=self.folders.drafts,
            disposable=self.folders.scratch,
            is_launcher=bool(ranks),
        )
        watcher = Watcher(
            stack.enter_context(process),
            lane.pending,
            self.checkpoints,
            news,
            log=self.folders.log,
            deadline=self.deadline.moment,
            ranks=ranks,
            reminder=reminder,
        )
        return stack.enter_context(watcher)

    def _diagnosis(self, failure: Failure, failed: Watcher) -> Failure:
        if self.folders.are_removed:
            return failures.REMOVED
        if failure.kind not in ("error", "crash"):
            return failure
        # When FORM cannot write a step's file, it crashes without a word about why.
        if self.folders.full_folder():
            return failures.NO_DISK
        # While it writes that file, its messages go there too.
        last_words = self.checkpoints.unsealed_tail(failed.pending[0].key)
        if (found := failures.failure_in(last_words)) is None:
            return failure
        failed.output.extend(last_words.splitlines()[-5:])
        return found

    def _enlarge(self, failed: Watcher, seen: list[Failure]) -> None:
        """Prepare another attempt, or raise if a larger buffer cannot help the last failure."""
        failure = seen[-1]
        buffer = failure.buffer
        # FORM does not check every buffer, so one crash may be an overflow.
        if failure.kind == "crash" and seen.count(failure) == 1:
            buffer = "MaxTermSize"
        if buffer is None:
            raise self._error(failure, failed)
        if len(seen) > MOST_ENLARGEMENTS:
            cause = f"{failure.cause}, even after {MOST_ENLARGEMENTS} enlargements"
            raise self._error(replace(failure, cause=cause), failed)
        self.buffers = self.buffers.enlarged(buffer)
        self.room = _room(self.settings, self.buffers)
        if not self.buffers.fit(self.room):
            cause = f"{failure.cause}, and a larger {buffer} does not fit"
            raise self._error(Failure("memory", cause), failed)

    def _error(self, failure: Failure, attempt: Watcher) -> FormError:
        place = f"{attempt.pending[0].stage}, order {attempt.pending[0].order}"
        if failure.kind == "timeout":
            return self.deadline.error(f"at {place}", self.settings.workdir)
        advice = ""
        if failure.kind == "disk":
            full = self.folders.full_folder() or self.folders.scratch.parent
            advice = f"Make room in {full}, or choose another --scratch or --workdir."
        elif failure.kind == "memory":
            advice = (
                f"It had {_describe(self.room)}. Set --memory to what is really free, "
                "use fewer --workers, or move to a larger machine."
            )
        parts = [
            f"FORM failed at {place}: {failure.cause}.",
            advice,
            how_to_go_on(self.settings.workdir),
        ]
        return FormError(
            "\n".join([" ".join(filter(None, parts)), *failures.quote(attempt.output)])
        )

    def _deliver(self) -> None:
        steps, sealed = self.program.steps, self.checkpoints.sealed
        self._report()
        while self.delivered < len(steps) and (step := steps[self.delivered]).key in sealed:
            if self.on_step:
                with self.deadline.interruptible():
                    self.on_step(step, self.checkpoints.path(step.key))
            self.delivered += 1
            self._report()

    def _report(self) -> None:
        steps, sealed = self.program.steps, self.checkpoints.sealed
        finished = len(sealed)
        has_advanced = finished > self.found or self.checkpoints.has_saved_midway or self.has_waited
        last = self.progress and (self.progress.finished_steps, self.progress.has_advanced)
        if steps and last != (finished, has_advanced):
            ahead = range(self.delivered, len(steps))
            index = next((k for k in ahead if steps[k].key not in sealed), len(steps))
            step = steps[min(index, len(steps) - 1)]
            terms = sealed[steps[index - 1].key].terms if index else 0
            self.progress = Progress(
                step.stage, step.order, terms, finished, len(steps), has_advanced
            )
            if self.on_progress:
                self.on_progress(self.progress)
        if time.monotonic() >= self.next_report:
            self._save_progress()

    def _save_progress(self) -> None:
        if self.settings.workdir and self.progress and self.progress != self.saved_progress:
            write_progress(self.folders.home, self.progress)
            self.saved_progress = self.progress
            self.next_report = time.monotonic() + _SECONDS_BETWEEN_REPORTS
