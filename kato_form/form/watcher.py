"""The thread that reads FORM's output and seals its steps, however busy the caller is."""

import contextlib
import math
import threading
import time
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from kato_form.form import failures
from kato_form.form.checkpoints import Checkpoints, Seal
from kato_form.form.discovery import Banner
from kato_form.form.failures import Failure
from kato_form.form.process import FormProcess
from kato_form.form.reminder import Reminder
from kato_form.programs.program import MIDWAY_MARK, STEP_MARK, Step

_TICK = 0.05
_SECONDS_TO_START = 300.0
_SECONDS_TO_EXPLAIN = 0.5
_SECONDS_TO_EXIT = 30.0
_KEPT_LINES = 60
_LONGEST_LINE = 1 << 16


class Watcher:
    """Follows one FORM process through `steps`. Leaving its `with` block ends both.

    It sets `news` when a step is sealed, and when FORM has ended.
    """

    def __init__(
        self,
        process: FormProcess,
        steps: Iterable[Step],
        checkpoints: Checkpoints,
        news: threading.Event,
        *,
        log: Path,
        deadline: float,
        ranks: int | None,
        reminder: Reminder | None,
    ) -> None:
        self.pending = deque(steps)
        self.banner: Banner | None = None
        self.failure: Failure | None = None
        self.peak_memory = self.sealed_steps = 0
        self.finished = False
        # What FORM has printed since its last finished step.
        self.output: deque[str] = deque(maxlen=_KEPT_LINES)
        self._process, self._checkpoints, self._ranks = process, checkpoints, ranks
        self._log_path, self._deadline, self._reminder = log, deadline, reminder
        self._give_up = time.monotonic() + _SECONDS_TO_START
        self._partial_line = b""
        self._next_measurement = 0.0
        self._cancelled = False
        self._bug: Exception | None = None
        self._news = news
        self._thread = threading.Thread(target=self._run, name="FORM watcher", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._cancelled = True
        self._thread.join()
        if self._bug:
            raise self._bug

    def _run(self) -> None:
        try:
            with self._log_path.open("ab", buffering=0) as self._log:
                self._follow()
        except OSError as error:
            self.failure = Failure("disk", f"its files could not be written: {error.strerror}")
        except Exception as error:
            self._bug = error
        finally:
            self.finished = True
            self._news.set()

    def _follow(self) -> None:
        while (chunk := self._process.read(_TICK)) is not None:
            self._measure()
            self._take(chunk)
            if self._reminder:
                self._reminder.update()
            now = time.monotonic()
            if self._cancelled or now > min(self._deadline, self._give_up):
                # Steps that FORM has finished meanwhile are worth keeping.
                self._take(self._process.read(0) or b"")
                if not self.failure and self.pending and not self._cancelled:
                    silent = Failure("error", "it did not start")
                    self.failure = failures.TIMEOUT if now > self._deadline else silent
                return
        self._take(b"\n")
        status = self._process.wait(_SECONDS_TO_EXIT)
        if not self.failure and self.pending:
            self.failure = failures.failure_of_status(status or 0)

    def _measure(self) -> None:
        if time.monotonic() >= self._next_measurement or len(self.pending) == 1:
            self.peak_memory = self._process.measure_memory()
            self._next_measurement = time.monotonic() + _TICK

    def _take(self, chunk: bytes) -> None:
        if not chunk:
            return
        chunk = chunk.replace(b"\r", b"")
        with contextlib.suppress(OSError):
            self._log.write(chunk)
        *lines, rest = (self._partial_line + chunk).split(b"\n")
        self._partial_line = rest[-_LONGEST_LINE:]
        for line in lines:
            self._take_line(line.decode(errors="replace").rstrip())

    def _take_line(self, line: str) -> None:
        if line.lstrip().startswith((STEP_MARK, MIDWAY_MARK)):
            if not self.failure:
                self._take_checkpoint(*line.split())
        elif not self.banner and (banner := Banner.parse(line)):
            self._greet(banner)
        elif line and not line.lstrip().startswith(("#:", "#-")):  # the set-up is echoed
            self.output.append(line)
            # A message may be wrapped over several lines, and the cause may follow the complaint.
            found = failures.failure_in("\n".join(list(self.output)[-4:]))
            if found and (not self.failure or self.failure.kind == "error"):
                self._fail(found)

    def _greet(self, banner: Banner) -> None:
        self.banner, self._give_up = banner, math.inf
        self._next_measurement = 0.0
        self._measure()  # A wrapper script has started FORM by now.
        # Several independent copies of FORM would write the same files at once.
        if self._ranks and not banner.is_parform:
            self._fail(Failure("error", f"--mpi-ranks needs ParFORM, not {banner.version}"))
        elif self._ranks and banner.workers != self._ranks - 1:
            cause = (
                f"the MPI launcher gave it {banner.workers + 1} of {self._ranks} ranks; "
                "it must pass {ranks} on, and belong to the MPI that ParFORM was built with"
            )
            self._fail(Failure("error", cause))

    def _take_checkpoint(self, mark: str, key: str = "", number: str = "", *_: str) -> None:
        if not (self.banner and self.pending and key == self.pending[0].key):
            self._fail(Failure("error", f"it reported a step out of turn: {key}"))
            return
        is_finished, version = mark == STEP_MARK, self.banner.version
        if is_finished:
            terms = int(number) if number.isdecimal() else 0
            is_whole = self._checkpoints.seal(key, Seal(terms, version))
        else:
            is_whole = self._checkpoints.seal_midway(key, number, version)
        if not is_whole:
            self._fail(Failure("error", "the file of its step is missing or incomplete"))
            return
        if self._reminder:
            self._reminder.restart()
        if is_finished:
            self.pending.popleft()
            self.sealed_steps += 1
        self.output.clear()
        if not self.pending:
            self._give_up = time.monotonic() + _SECONDS_TO_EXIT
        self._news.set()

    def _fail(self, failure: Failure) -> None:
        """FORM may hang after an error, so it gets only a moment to say more."""
        self.failure = failure
        grace = 0 if failure.buffer else _SECONDS_TO_EXPLAIN
        self._give_up = min(self._give_up, time.monotonic() + grace)
