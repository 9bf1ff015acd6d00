"""A FORM process on a pseudo-terminal, which cannot outlive the process that started it.

It stays in our session and process group, so whatever suspends or accounts for us reaches it too.
"""

from __future__ import annotations

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

import pexpect
from pexpect.fdpexpect import fdspawn

from kato_form.errors import FormError
from kato_form.form import resources
from kato_form.form.streams import reserve_standard_descriptors

_PR_SET_PDEATHSIG = 1
_SECONDS_FOR_LAUNCHER = 5.0
# These reach the whole group, as from Ctrl-C or a scheduler. Python decides what they mean.
_LEFT_TO_PYTHON = (signal.SIGINT, signal.SIGHUP, signal.SIGUSR1)
# Each line to this shell lists FORM's processes, wrapper scripts included. If Python is killed
# outright, the pipe closes with no dismissal. The shell then ends them, and removes the folder $1.
_UNDERTAKER = """
while read line; do [ "$line" = dismissed ] && exit; family=$line; done
if [ "$2" = TERM ]; then
    for second in 1 2 3 4 5; do sleep 1; kill -s TERM "${family%% *}" || break; done
fi
kill -s KILL $family; sleep 0.1
[ -z "$1" ] || rm -rf -- "$1"
"""


class FormProcess:
    """Use it in a `with` block, in one thread: Linux ends FORM when that thread ends.

    A launcher gets SIGTERM first, so that it can end its ranks on other nodes.
    """

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str],
        *,
        folder: Path | None = None,
        disposable: Path | None = None,
        is_launcher: bool = False,
    ) -> None:
        self._is_launcher = is_launcher
        self._peaks: dict[int, int] = {}
        stop = signal.SIGTERM if is_launcher else signal.SIGKILL
        reserve_standard_descriptors()
        # On a terminal, FORM prints each line at once. pexpect.spawn would start a new session.
        ours, theirs = os.openpty()
        # A launcher ends on a hangup whatever it inherits, so under nohup it must not get one.
        stands_apart = is_launcher and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
        try:
            self._child = subprocess.Popen(
                command,
                cwd=folder,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=theirs,
                stderr=theirs,
                restore_signals=False,  # so that a limit on file size is an error, not a signal
                process_group=0 if stands_apart else None,
                preexec_fn=_preparation(stop),
            )
        except OSError as error:
            os.close(ours)
            raise FormError(f"cannot start {command[0]}: {error.strerror}") from None
        finally:
            os.close(theirs)
        self._terminal: fdspawn[bytes] = fdspawn(ours, use_poll=True)
        self._undertaker = _hire_undertaker(disposable, stop)
        self._family: list[int] = []
        self._list_family()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._terminal.close()
        if self._undertaker:
            self._undertaker.communicate(b"dismissed\n")

    def read(self, seconds: float) -> bytes | None:
        """What FORM prints within that time, which may be nothing. None once it has ended."""
        # Asked first, so that the last lines of a child that ends meanwhile are not lost.
        has_ended = self._child.poll() is not None
        try:
            return self._terminal.read_nonblocking(1 << 16, 0 if has_ended else seconds)
        except pexpect.TIMEOUT:
            return None if has_ended else b""
        except pexpect.EOF:
            return None

    def read_all(self, seconds: float, limit: int = 4096) -> str:
        deadline, output = time.monotonic() + seconds, b""
        while len(output) < limit and (left := deadline - time.monotonic()) > 0:
            if (chunk := self.read(left)) is None:
                break
            output += chunk
        return output.decode(errors="replace")

    def wait(self, seconds: float) -> int | None:
        """The exit status, or minus the signal that ended it. None if it is still running."""
        try:
            return self._child.wait(seconds)
        except subprocess.TimeoutExpired:
            return None

    def stop(self) -> None:
        if self._child.poll() is not None:
            return
        family = resources.process_tree(self._child.pid)
        if self._is_launcher:
            self._child.terminate()
            self.wait(_SECONDS_FOR_LAUNCHER)
        self._child.kill()
        for pid in family[1:]:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.kill(pid, signal.SIGKILL)
        self._child.wait()

    def measure_memory(self) -> int:
        """The sum of the peaks seen so far, in bytes, over its processes on this machine."""
        for pid in self._list_family():
            self._peaks[pid] = max(self._peaks.get(pid, 0), resources.peak_memory(pid))
        return sum(self._peaks.values())

    def _list_family(self) -> list[int]:
        """Its processes now, of which the undertaker is told."""
        is_alive = self._child.returncode is None
        family = resources.process_tree(self._child.pid) if is_alive else []
        if family != self._family and self._undertaker and self._undertaker.stdin:
            with contextlib.suppress(OSError):
                self._undertaker.stdin.write(f"{' '.join(map(str, family))}\n".encode())
        self._family = family
        return family


def _preparation(stop: int) -> Callable[[], None]:
    parent = os.getpid()
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

    def prepare() -> None:
        for number in _LEFT_TO_PYTHON:
            signal.signal(number, signal.SIG_IGN)
        # FORM would trap a crash, hide its cause, and perhaps hang. It leaves an ignored signal
        # alone, and the kernel ends it on a real fault all the same.
        if prctl:
            signal.signal(signal.SIGSEGV, signal.SIG_IGN)
            prctl(_PR_SET_PDEATHSIG, int(stop))
        if os.getppid() != parent:
            os._exit(1)

    return prepare


def _hire_undertaker(folder: Path | None, stop: signal.Signals) -> subprocess.Popen[bytes] | None:
    try:
        return subprocess.Popen(
            ["/bin/sh", "-c", _UNDERTAKER, "sh", str(folder or ""), stop.name.removeprefix("SIG")],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            bufsize=0,
            process_group=0,  # to outlive a kill of our group
        )
    except OSError:
        return None
