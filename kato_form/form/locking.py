"""A lock that ends with its holder, and holds on file systems whose locks are local or missing.

It is an `flock` on the file, and beside that a heartbeat, which every machine can see.
"""

import contextlib
import fcntl
import time
from collections.abc import Iterator
from pathlib import Path

from kato_form.form import heartbeat

_SECONDS_FOR_ONLOOKERS = 10.0


@contextlib.contextmanager
def exclusive(path: Path) -> Iterator[bool]:
    """Hold the lock for the block. Gives False if another process has it."""
    with path.open("a+b") as stream, contextlib.ExitStack() as stack:
        try:
            acquired = _acquire(stream.fileno())
        except OSError:
            acquired = True
        else:
            # Closing would not be enough while a forked child shares the descriptor.
            stack.callback(_release, stream.fileno())
        yield acquired and stack.enter_context(heartbeat.beating(_owner_file(path)))


def holder_of(path: Path) -> str | None:
    """Who has the lock, if anyone."""
    if holder := heartbeat.holder_of(_owner_file(path)):
        return str(holder)
    try:
        with path.open("rb") as stream:
            return None if _try(stream.fileno(), fcntl.LOCK_SH) else "another process"
    except OSError:
        return None


def is_taken_over(path: Path) -> bool:
    """For the holder: whether it was silent for so long that another process has the lock."""
    return not heartbeat.is_ours(_owner_file(path))


def _owner_file(path: Path) -> Path:
    return path.with_suffix(".owner")


def _release(descriptor: int) -> None:
    with contextlib.suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_UN)


def _acquire(descriptor: int) -> bool:
    deadline = time.monotonic() + _SECONDS_FOR_ONLOOKERS
    while not _try(descriptor, fcntl.LOCK_EX):
        # A run holds the lock exclusively. A shared holder is only `holder_of` looking, so wait.
        if not _try(descriptor, fcntl.LOCK_SH) or time.monotonic() > deadline:
            return False
        fcntl.flock(descriptor, fcntl.LOCK_UN)
        time.sleep(0.005)
    return True


def _try(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
