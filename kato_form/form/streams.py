"""Standard streams that are closed, full or broken."""

import contextlib
import errno
import io
import os
import select
import sys
from collections.abc import Iterator
from typing import Any, TextIO


def reserve_standard_descriptors() -> None:
    """Occupy those of 0, 1 and 2 that are closed, for good.

    A file or pipe would otherwise get that number, and FORM would start without its terminal.
    """
    # A folder stands in for stdout: writing still fails, even by the name /dev/stdout.
    stand_ins = ((os.devnull, os.O_RDONLY), ("/", os.O_RDONLY), (os.devnull, os.O_WRONLY))
    for number, (path, flags) in enumerate(stand_ins):
        try:
            os.fstat(number)
        except OSError:
            os.open(path, flags)  # it gets the lowest free number


class _Outlet(io.FileIO):
    """Drops all that follows its first failure, so that the work in hand can be finished."""

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        while self.failure is None:
            try:
                return os.write(self.fileno(), data)
            except BlockingIOError:
                select.select([], [self], [])
            except OSError as error:
                self.failure = error
        return len(data)


def _guarded(stream: TextIO | None, number: int) -> TextIO:
    """Python has None for a stream that was closed when it started."""
    if stream:
        with contextlib.suppress(OSError):
            stream.flush()
    else:
        number = os.open(os.devnull, os.O_RDONLY)  # so that every write fails
    return io.TextIOWrapper(
        io.BufferedWriter(_Outlet(number, "w", closefd=not stream)),
        encoding=stream.encoding if stream else "utf-8",
        errors=stream.errors if stream else "backslashreplace",
        line_buffering=True,
    )


def stdout_failure() -> OSError | None:
    """Inside `guarded_streams`: why some output so far has not been written, if so."""
    sys.stdout.flush()
    outlet = getattr(getattr(sys.stdout, "buffer", None), "raw", None)
    return outlet.failure if isinstance(outlet, _Outlet) else None


@contextlib.contextmanager
def guarded_streams() -> Iterator[None]:
    """No write to stdout or stderr raises. If output was lost, the block ends in a failing exit."""
    reserve_standard_descriptors()
    before = sys.stdout, sys.stderr
    # A stream that the caller has replaced is the caller's concern.
    if sys.stdout is sys.__stdout__:
        sys.stdout = _guarded(sys.stdout, 1)
    if sys.stderr is sys.__stderr__:
        sys.stderr = _guarded(sys.stderr, 2)
    try:
        try:
            yield
        except SystemExit as end:
            if _report_loss() and not end.code:
                raise SystemExit(1) from None
            raise
        except OSError as error:
            if error is not stdout_failure():
                raise
        if _report_loss():
            raise SystemExit(1)
    finally:
        sys.stdout, sys.stderr = before


def _report_loss() -> bool:
    failure = stdout_failure()
    # A reader that has seen enough, such as `head`, is no news.
    if failure and failure.errno != errno.EPIPE:
        reason = "it is closed" if failure.errno == errno.EBADF else failure.strerror
        print(f"Error: cannot write to standard output: {reason}", file=sys.stderr)
    return failure is not None
