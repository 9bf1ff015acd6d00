"""A time limit on a whole call: on Python's work, in any thread, as well as on FORM's."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

from kato_form.form.failures import FormTimeoutError
from kato_form.form.settings import Settings
from kato_form.form.units import parse_duration

P = ParamSpec("P")
T = TypeVar("T")

_SECONDS_TO_CLEAN_UP = 2.0
_TICK = 0.05


class _Expired(BaseException):
    """As with Ctrl-C, no `except Exception` on the way may take it for a fault of the input."""


class Deadline:
    """Once `moment` has passed, it raises in the thread that made it, wherever that is allowed."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.moment = self._next_alarm = time.monotonic() + seconds
        self._thread = ctypes.c_ulong(threading.get_ident())
        self._is_armed = False
        self._mutex, self._ended = threading.RLock(), threading.Event()

    @contextlib.contextmanager
    def interruptible(self, allowed: bool = True) -> Iterator[None]:
        """The runner forbids it while it starts and ends processes, and watches `moment` itself."""
        before = self._is_armed
        try:
            with self._mutex:
                self._is_armed = allowed
            yield
        finally:
            with self._mutex:
                self._is_armed = before

    def error(self, place: str, workdir: object) -> FormTimeoutError:
        self._next_alarm = time.monotonic() + _SECONDS_TO_CLEAN_UP
        advice = how_to_go_on(workdir) or "With --workdir, a run can go on where it stopped."
        return FormTimeoutError(f"the run timed out after {self.seconds:g} s, {place}. {advice}")

    def start(self) -> None:
        threading.Thread(target=self._watch, name="deadline", daemon=True).start()

    def end(self) -> None:
        with self._mutex:
            self._is_armed = False
        self._ended.set()

    def _watch(self) -> None:
        # A signal would reach the main thread alone, and the caller may have its own use for it.
        while not self._ended.wait(min(max(self._next_alarm - time.monotonic(), _TICK), 3600)):
            with self._mutex:
                if self._is_armed and time.monotonic() >= self._next_alarm:
                    # Python drops what a finalizer raises, so it may take a second try.
                    self._next_alarm = time.monotonic() + _SECONDS_TO_CLEAN_UP
                    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
                    raise_in(self._thread, ctypes.py_object(_Expired))


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


def current_deadline() -> Deadline:
    return _current.get() or Deadline(math.inf)


def call_within(seconds: float | None, workdir: object, call: Callable[[], T]) -> T:
    """Inside another such call, the limit that is already running holds."""
    if seconds is None or _current.get():
        return call()
    deadline = Deadline(seconds)
    token = _current.set(deadline)
    try:
        deadline.start()
        with deadline.interruptible():
            return call()
    except _Expired:
        raise deadline.error("in Python's share of the work", workdir) from None
    finally:
        deadline.end()
        _current.reset(token)


def within_timeout(function: Callable[P, T]) -> Callable[P, T]:
    """Hold all of a public function or a command to its keyword `timeout`."""

    @functools.wraps(function)
    def limited(*args: P.args, **keywords: P.kwargs) -> T:
        given: Any = keywords.get("timeout")
        checked = Settings(timeout=parse_duration(given) if isinstance(given, str) else given)
        call = functools.partial(function, *args, **keywords)
        return call_within(checked.timeout, keywords.get("workdir"), call)

    return limited


def how_to_go_on(workdir: object) -> str:
    if not workdir:
        return ""
    return f"The finished steps are kept in {workdir}: the same command goes on from them."
