"""Runs that share their checkpoints say which steps they will compute, and wait for each other.

Claims only save work. Two runs that compute the same step each write a whole file of their own.
"""

import contextlib
import itertools
import uuid
from collections.abc import Iterator

from kato_form.form import heartbeat
from kato_form.form.checkpoints import Checkpoints
from kato_form.programs.program import Program

_SECONDS_FOR_TURN = 10.0


@contextlib.contextmanager
def claimed_parts(program: Program, checkpoints: Checkpoints) -> Iterator[Program]:
    """Claims, for the block, the unfinished parts whose next step no other run is about to do."""
    folder = checkpoints.folder
    with contextlib.ExitStack() as claim, contextlib.ExitStack() as turn:
        # FORM will report a full disk.
        with contextlib.suppress(OSError):
            turn.enter_context(heartbeat.beating(folder / "claiming", patience=_SECONDS_FOR_TURN))
        # In this order, a step that another run finishes meanwhile is seen one way or the other.
        theirs = _awaited_keys(program, checkpoints)
        checkpoints.recover(program.steps)
        pending: dict[int, list[str]] = {}
        for step in program.steps:
            if step.key not in checkpoints.sealed:
                pending.setdefault(step.part, []).append(step.key)
        free = {part: " ".join(keys) for part, keys in pending.items() if keys[0] not in theirs}
        if free:
            path = folder / f"{uuid.uuid4().hex}.claim"
            with contextlib.suppress(OSError):
                claim.enter_context(heartbeat.beating(path, list(free.values())))
        turn.close()
        yield program.only(free)


def _awaited_keys(program: Program, checkpoints: Checkpoints) -> set[str]:
    """Not those that follow steps of no use to us: a higher order may take hours to reach them."""
    ours, keys = {step.key for step in program.steps}, set[str]()
    for path in checkpoints.folder.glob("*.claim"):
        if (holder := heartbeat.holder_of(path)) is None:
            with contextlib.suppress(OSError):
                path.unlink()
        elif holder.silence < heartbeat.SILENCE_SECONDS:  # or else it is suspended
            for part in holder.notes:
                ahead = (key for key in part.split() if not checkpoints.path(key).exists())
                keys.update(itertools.takewhile(ours.__contains__, ahead))
    return keys
