"""Tells FORM when to save a long step's state. Its own clocks count only processor time."""

import os
import time
from pathlib import Path


class Reminder:
    """A file of one line, which FORM includes wherever it could save.

    Only a digit ever changes, in place, so a reader always finds a whole line.
    """

    def __init__(self, path: Path, seconds: float) -> None:
        self._path, self._seconds = path, seconds
        self._is_due: bool | None = None
        self.restart()

    @property
    def definition(self) -> str:
        return f'#define REMINDER "{self._path.name}"\n'

    def restart(self) -> None:
        self._moment = time.monotonic() + self._seconds
        self.update()

    def update(self) -> None:
        is_due = time.monotonic() >= self._moment
        if is_due != self._is_due:
            with open(os.open(self._path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as stream:
                stream.write(f"#$isDue = {is_due:d};\n")
            self._is_due = is_due
