"""A lock on a file, which the system releases however its holder ends."""

import contextlib
import fcntl
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from kato_form.errors import KatoFormWarning

_SECONDS_FOR_ONLOOKERS = 10.0


@contextlib.contextmanager
def exclusive(path: Path) -> Iterator[bool]:
    """Hold the lock for the block. Gives False if another process has it."""
    with path.open("a+b") as stream:
        try:
            acquired = _acquire(stream.fileno())
        except OSError as error:
            message = f"cannot lock {path} ({error.strerror}): start no second run in this folder"
            warnings.warn(message, KatoFormWarning, stacklevel=3)
            acquired = True
        try:
            yield acquired
        finally:
            # Closing would not be enough while a forked child shares the descriptor.
            with contextlib.suppress(OSError):
                fcntl.flock(stream, fcntl.LOCK_UN)


def is_held(path: Path) -> bool:
    try:
        with path.open("rb") as stream:
            return not _try(stream.fileno(), fcntl.LOCK_SH)
    except OSError:
        return False


def _acquire(descriptor: int) -> bool:
    deadline = time.monotonic() + _SECONDS_FOR_ONLOOKERS
    while not _try(descriptor, fcntl.LOCK_EX):
        # A run holds the lock exclusively. A shared holder is only `is_held` looking, so wait.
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
