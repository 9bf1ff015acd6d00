"""Run a Program."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pexpect

from kato_form.errors import FormError
from kato_form.form.discovery import find_form
from kato_form.form.settings import Progress, Settings
from kato_form.programs.program import STEP_MARK, Program, Step


@dataclass(frozen=True)
class Execution:
    form_version: str
    workers: int
    seconds: float
    peak_memory: int
    reused_steps: int


def execute(
    program: Program,
    settings: Settings,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_step: Callable[[Step, Path], None] | None = None,
) -> Execution:
    start, workers = time.monotonic(), settings.workers or 2
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "program.frm").write_text(
            "#: MaxTermSize 100K\n#: WorkSpace 40M\n" + program.text()
        )
        child = pexpect.spawn(
            str(find_form(settings)), [f"-w{workers}", "program.frm"], cwd=name, timeout=None
        )
        steps, output = iter(program.steps), []
        for raw in child:
            line = raw.decode(errors="replace").rstrip()
            output.append(line)
            if line.startswith(STEP_MARK):
                step = next(steps)
                path = folder / f"{step.key}.step"
                os.link(folder / f"{step.key}.part", path)
                if on_step:
                    on_step(step, path)
            elif "terminating" in line or "overflow" in line:
                child.kill(9)
        if child.wait() != 0:
            raise FormError("FORM failed:\n" + "\n".join(output[-25:]))
    return Execution("", workers, time.monotonic() - start, 0, 0)
