"""A FORM program as a sequence of steps, each of which can be computed or read back."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, replace

END_MARK = "* end of step"
STEP_MARK = "@finished"
MIDWAY_MARK = "@midway"


@dataclass(frozen=True)
class Step:
    """`compute` writes the file `<key>.part`, ends it with the line END_MARK, closes it, and then
    prints `STEP_MARK <key> <number of terms>`. `restore` reads `<key>.step` back instead.

    Steps are deterministic, and the key is a digest of all that the file depends on. So any
    subset of them may be restored, and a run to a higher order shares the keys it can reuse.

    A long step may save its state on the way, whenever the file that FORM's variable REMINDER names
    sets $isDue. It then writes `<key>-<n>.part`, and prints `MIDWAY_MARK <key> <n>`.
    `resume` reads the latest of these, as `<key>-midway.step`, so that `compute` goes on from it.
    """

    key: str
    stage: str
    order: int
    compute: str
    restore: str
    # Parts are independent, so they can run side by side. The runner balances them by `cost`.
    part: int = 0
    cost: float = 1
    resume: str = ""


@dataclass(frozen=True)
class Program:
    """FORM code that runs in any folder. The runner adds the `#:` lines that size the buffers."""

    preamble: str
    steps: tuple[Step, ...]
    # Estimates from which the runner sizes FORM's buffers.
    term_bytes: int = 4_000
    expression_bytes: int = 1_000_000

    def text(self, finished: Container[str] = (), begun: Container[str] = ()) -> str:
        bodies = (
            step.restore
            if step.key in finished
            else step.resume * (step.key in begun) + step.compute
            for step in self.steps
        )
        return "".join([self.preamble, *bodies, ".end\n"])

    def only(self, parts: Container[int]) -> Program:
        return replace(self, steps=tuple(step for step in self.steps if step.part in parts))
