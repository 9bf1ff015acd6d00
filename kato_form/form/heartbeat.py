"""A file that names the process that made it, and shows other machines that it still lives."""

import contextlib
import json
import os
import socket
import threading
import time
import uuid
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kato_form.errors import KatoFormWarning

BEAT_SECONDS = 5.0
# A process on another machine counts as ended once its file has not been touched for this long.
SILENCE_SECONDS = 60.0


@dataclass(frozen=True)
class Holder:
    name: str
    silence: float  # seconds since its last beat
    is_seen: bool  # whether it is known to live, as a process of this machine
    notes: Sequence[str]

    def __str__(self) -> str:
        return self.name if self.is_seen else f"{self.name}, last heard {self.silence:.0f} s ago"


def holder_of(path: Path) -> Holder | None:
    """None if there is no such file, or if its process has ended."""
    try:
        # Opening the file makes NFS fetch its time afresh.
        with path.open("rb") as stream:
            state, text = os.fstat(stream.fileno()), stream.read()
    except OSError:
        return None
    silence = max(0.0, time.time() - state.st_mtime)
    try:
        record = json.loads(text)
        name, notes = f"process {record['pid']} on {record['host']}", list(record["notes"])
        lives = _lives(record, state.st_ino)
    except (ValueError, LookupError, TypeError):
        name, notes, lives = "a process that is just starting", [], None
    if lives or (lives is None and silence < SILENCE_SECONDS):
        return Holder(name, silence, bool(lives), notes)
    return None


def is_ours(path: Path) -> bool:
    """False once another run has taken over, as it may while this process is suspended."""
    try:
        record = json.loads(path.read_bytes())
        return bool(record["machine"] == _machine() and record["pid"] == os.getpid())
    except (OSError, ValueError, LookupError, TypeError):
        return False


@contextlib.contextmanager
def beating(path: Path, notes: Sequence[str] = (), patience: float = 0) -> Iterator[bool]:
    """Keep the file for the block. Gives False if another process still has it after `patience`."""
    if not _take(path, notes, time.monotonic() + patience):
        yield False
        return
    done = threading.Event()

    def beat() -> None:
        while not done.wait(BEAT_SECONDS):
            with contextlib.suppress(OSError):
                if is_ours(path):
                    os.utime(path)

    try:
        threading.Thread(target=beat, name="heartbeat", daemon=True).start()
        yield True
    finally:
        done.set()
        with contextlib.suppress(OSError):
            if is_ours(path):
                path.unlink()


def _take(path: Path, notes: Sequence[str], deadline: float) -> bool:
    has_warned = False
    while not _create(path, notes):
        holder = holder_of(path)
        if holder is None:
            _remove_unless_renewed(path)
        elif not holder.is_seen and holder.silence > 2 * BEAT_SECONDS:
            if not has_warned:
                message = f"{path.parent} was in use by {holder}: waiting to be sure that it ended"
                warnings.warn(message, KatoFormWarning, stacklevel=2)
            has_warned = True
            time.sleep(BEAT_SECONDS / 5)
        elif time.monotonic() < deadline:
            time.sleep(0.01)
        else:
            return False
    return True


def _remove_unless_renewed(path: Path) -> None:
    """Its holder may have just removed it, and a third process made it anew."""
    with contextlib.suppress(FileNotFoundError):
        before = path.read_bytes()
        if holder_of(path) is None and path.read_bytes() == before:
            path.unlink()


def _create(path: Path, notes: Sequence[str]) -> bool:
    """Creation is exclusive across machines, even where locks are not."""
    try:
        stream = path.open("x", encoding="utf-8")
    except FileExistsError:
        return False
    try:
        with stream:
            record = {
                "host": socket.gethostname(),
                "pid": os.getpid(),
                "machine": _machine(),
                "started": _start_of(os.getpid()),
                "inode": os.fstat(stream.fileno()).st_ino,
                "token": uuid.uuid4().hex,
                "notes": list(notes),
            }
            json.dump(record, stream)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    return True


def _lives(record: dict[str, Any], inode: int) -> bool | None:
    """None if only the heartbeat can tell."""
    if record["machine"] != _machine():
        return None
    if record["inode"] != inode:  # a copy of the folder
        return False
    try:
        os.kill(record["pid"], 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    started = _start_of(record["pid"])
    return None if started is None else bool(started == record["started"])


def _machine() -> str:
    """Process ids mean the same wherever this is the same. Containers may share a host name."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return socket.gethostname()


def _start_of(pid: int) -> str | None:
    """What tells a process from a later one with its id, where /proc has it."""
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_bytes().rpartition(b")")[2].split()
    except (OSError, ValueError):
        return None
    return "ended" if state == b"Z" else fields[18].decode()
