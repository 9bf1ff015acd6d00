"""Why FORM stopped, from its last messages and its exit status."""

import re
import signal
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from kato_form.errors import FormError
from kato_form.form.buffers import Buffer


class FormTimeoutError(FormError):
    """The run reached its time limit."""


@dataclass(frozen=True)
class Failure:
    kind: Literal["overflow", "memory", "disk", "crash", "timeout", "error"]
    cause: str
    buffer: Buffer | None = None


def _overflow(buffer: Buffer) -> Failure:
    return Failure("overflow", f"its {buffer} is too small", buffer)


NO_MEMORY = Failure("memory", "it could not get the memory that it asked for")
NO_DISK = Failure("disk", "it could not write a file: the disk is full, or a quota is reached")
REMOVED = Failure(
    "error", "its temporary files were removed, by a clean-up or by a run that took the folder over"
)
TIMEOUT = Failure("timeout", "it reached the time limit")

# The first that matches counts, so causes come before the messages that follow from them.
_PHRASES = {
    NO_MEMORY: ("No memory while", "No memory for", "Unable to allocate", "std::bad_alloc",
                "Cannot allocate memory", "Cannot create thread"),
    NO_DISK: ("Disk full", "Error while writing", "No space left on device"),
    _overflow("WorkSpace"): ("Workspace overflow", "A WorkSpace of"),
    _overflow("SubSmallSize"): ("increase SubSmallExtension", "sorting parameters (sub-)"),
    _overflow("SmallExtension"): ("increase SmallExtension",),
    _overflow("CompressSize"): ("CompressSize of",),
    _overflow("MaxTermSize"): (
        "MaxTermSize", "Increase MaxTerm", "Term too complex", "Output term too large",
        "Sorted function argument too long", "fit inside a single term", "doesn't fit in a term",
        "Overflow in", "Coefficient overflow", "Buffer too small in Paste", "Number too large",
        "Numerical overflow",
    ),
}  # fmt: skip
# FORM marks its complaints about a program with an arrow, and may still run on after one.
_COMPLAINT = re.compile(r"Line \d+ (?:-->|==>|~~>) (?!\s*Warning)|Program terminating")
_NOISE = re.compile(r"^-{5}|sec out of|^Terminate called from")
_QUOTED_LINES = 12
_CRASHES = (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT)


def _unwrapped(text: str) -> str:
    """FORM breaks long messages anywhere, even inside a word."""
    return "".join(text.lower().replace("\\", "").split())


_PATTERNS = {
    failure: re.compile("|".join(re.escape(_unwrapped(phrase)) for phrase in phrases))
    for failure, phrases in _PHRASES.items()
}


def failure_in(output: str) -> Failure | None:
    text = _unwrapped(output)
    for failure, pattern in _PATTERNS.items():
        if pattern.search(text):
            return failure
    return Failure("error", "it stopped with an error") if _COMPLAINT.search(output) else None


def failure_of_status(status: int) -> Failure:
    """For a FORM that ended too early, and did not say why."""
    if status == -signal.SIGKILL:
        return Failure("memory", "it was killed by SIGKILL, as happens when memory runs out")
    if status < 0:
        cause = f"it was ended by signal {-status} ({signal.strsignal(-status)})"
        return Failure("crash" if -status in _CRASHES else "error", cause)
    if status:
        return Failure("error", f"it ended with exit status {status}")
    return Failure("error", "it ended before its last step")


def quote(output: Iterable[str]) -> list[str]:
    """The lines worth showing: those that lead up to FORM's end, or else the first ones."""
    lines = [f"  {line[:200]}" for line in output if not _NOISE.search(line)]
    ends = (k + 1 for k, line in enumerate(lines) if "Program terminating" in line)
    return lines[: next(ends, _QUOTED_LINES)][-_QUOTED_LINES:]
