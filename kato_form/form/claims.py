"""Runs that share their checkpoints say which steps they will compute, so that none is done twice.

Claims only save work. Two runs that compute the same step each write a whole file of their own.
"""

import contextlib
import uuid
from collections.abc import Iterator
from pathlib import Path

from kato_form.form import heartbeat
from kato_form.form.checkpoints import Checkpoints
from kato_form.programs.program import Program

_SECONDS_FOR_TURN = 10.0


@contextlib.contextmanager
def claimed_parts(program: Program, checkpoints: Checkpoints) -> Iterator[Program]:
    """Claims, for the block, the unfinished parts whose next step no other run has claimed."""
    folder = checkpoints.folder
    with contextlib.ExitStack() as claim, contextlib.ExitStack() as turn:
        # FORM will report a full disk.
        with contextlib.suppress(OSError):
            turn.enter_context(heartbeat.beating(folder / "claiming", patience=_SECONDS_FOR_TURN))
        # In this order, a step that another run finishes meanwhile is seen one way or the other.
        theirs = _claimed_keys(folder)
        checkpoints.recover(program.steps)
        pending = [step for step in program.steps if step.key not in checkpoints.sealed]
        next_keys = {step.part: step.key for step in reversed(pending)}
        free = {part for part, key in next_keys.items() if key not in theirs}
        if keys := [step.key for step in pending if step.part in free]:
            with contextlib.suppress(OSError):
                claim.enter_context(heartbeat.beating(folder / f"{uuid.uuid4().hex}.claim", keys))
        turn.close()
        yield program.only(free)


def _claimed_keys(folder: Path) -> set[str]:
    keys: set[str] = set()
    for path in folder.glob("*.claim"):
        if (holder := heartbeat.holder_of(path)) is None:
            with contextlib.suppress(OSError):
                path.unlink()
        elif holder.silence < heartbeat.SILENCE_SECONDS:  # or else it is suspended
            keys.update(holder.notes)
    return keys
