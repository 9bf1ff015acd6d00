"""What many test files share."""

import json
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "kato_form"]


def published(name):
    return json.loads((DATA / "published.json").read_text(encoding="utf-8"))[name]


def says(text, words):
    """Whether the text holds these words, and not just the start of a longer number."""
    return bool(re.search(re.escape(words) + r"(?![\d/])" * words[-1].isdigit(), text))


def cli(*arguments, check=True, **options):
    """Run the real command, as a user would."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    if check:
        assert done.returncode == 0, done.stderr
    return done


def cli_error(*arguments, **options):
    """Run a command that must fail cleanly, and return its message."""
    done = cli(*arguments, check=False, **options)
    assert done.returncode != 0, done.stdout
    return done.stderr
