"""Progress on a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from kato_form.form.settings import Progress


@contextmanager
def progress_display() -> Iterator[Callable[[Progress], None] | None]:
    """Show the stage, order, terms and elapsed time on stderr, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}"),
        progress.TimeElapsedColumn(),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, transient=True, refresh_per_second=4
    ) as display:
        task = display.add_task("Preparing", total=None)

        def show(now: Progress) -> None:
            step = f"step {min(now.finished_steps + 1, now.total_steps)} of {now.total_steps}"
            display.update(
                task, description=f"{now.stage}, order {now.order} ({step}), {now.terms:,} terms"
            )

        yield show
