"""A FORM process on a pseudo-terminal, which cannot outlive the process that started it."""

from __future__ import annotations

import contextlib
import ctypes
import os
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Self

import pexpect

from kato_form.errors import FormError
from kato_form.form import resources
from kato_form.form.streams import reserve_standard_descriptors

_PR_SET_PDEATHSIG = 1
_SECONDS_FOR_LAUNCHER = 5.0
# If Python is killed outright, the pipe to this shell closes with no second line. The shell then
# ends FORM's process group, wrapper scripts included, and removes the folder $1.
_UNDERTAKER = """
read group; read dismissed && exit
if [ "$2" = TERM ]; then
    for second in 1 2 3 4 5; do sleep 1; kill -s TERM -- "-$group" || break; done
fi
kill -s KILL -- "-$group" && sleep 0.1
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
        try:
            self._child = pexpect.spawn(
                command[0],
                list(command[1:]),
                cwd=None if folder is None else str(folder),
                env=dict(environment),
                echo=False,
                preexec_fn=_preparation(stop),
            )
        except (OSError, pexpect.ExceptionPexpect) as error:
            reason = getattr(error, "strerror", None) or error
            raise FormError(f"cannot start {command[0]}: {reason}") from None
        terminal = self._child.ptyproc  # type: ignore[attr-defined]
        terminal.delayafterclose = 0
        self._pid: int = terminal.pid
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._child.fileno(), selectors.EVENT_READ)
        self._undertaker = _hire_undertaker(self._pid, disposable, stop)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._selector.close()
        self._child.close()
        if self._undertaker:
            self._undertaker.communicate(b"\n")

    def read(self, seconds: float) -> bytes | None:
        """What FORM prints within that time, which may be nothing. None once it has ended."""
        # pexpect's own reading loses the last lines of a child that ends just after a timeout.
        if not self._selector.select(seconds):
            if self._child.isalive():
                return b""
            if not self._selector.select(0):
                return None
        try:
            return os.read(self._child.fileno(), 1 << 16) or None
        except OSError:  # how Linux reports the end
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
        deadline, pause = time.monotonic() + seconds, 0.0002
        while self._child.isalive():
            if time.monotonic() > deadline:
                return None
            time.sleep(pause := min(2 * pause, 0.02))
        return self._child.exitstatus or -(self._child.signalstatus or 0)

    def stop(self) -> None:
        if self.wait(0) is not None:
            return
        family = resources.process_tree(self._pid)
        if self._is_launcher:
            _send(-self._pid, signal.SIGTERM)
            self.wait(_SECONDS_FOR_LAUNCHER)
        # Ranks have process groups of their own.
        for target in (-self._pid, *family[1:]):
            _send(target, signal.SIGKILL)
        self._child.wait()

    def measure_memory(self) -> int:
        """The sum of the peaks seen so far, in bytes, over its processes on this machine."""
        for pid in resources.process_tree(self._pid):
            self._peaks[pid] = max(self._peaks.get(pid, 0), resources.peak_memory(pid))
        return sum(self._peaks.values())


def _send(target: int, number: int) -> None:
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.kill(target, number)


def _preparation(stop: int) -> Callable[[], None]:
    parent = os.getpid()
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

    def prepare() -> None:
        # FORM would trap a crash, hide its cause, and perhaps hang. It leaves an ignored signal
        # alone, and the kernel ends it on a real fault all the same.
        if prctl:
            signal.signal(signal.SIGSEGV, signal.SIG_IGN)
            prctl(_PR_SET_PDEATHSIG, int(stop))
        if os.getppid() != parent:
            os._exit(1)

    return prepare


def _hire_undertaker(
    group: int, folder: Path | None, stop: signal.Signals
) -> subprocess.Popen[bytes] | None:
    try:
        shell = subprocess.Popen(
            ["/bin/sh", "-c", _UNDERTAKER, "sh", str(folder or ""), stop.name.removeprefix("SIG")],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            bufsize=0,
            start_new_session=True,
        )
    except OSError:
        return None
    assert shell.stdin
    shell.stdin.write(f"{group}\n".encode())
    return shell
