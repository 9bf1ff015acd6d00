"""What many test files share."""

import json
import multiprocessing
import os
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
COMMAND = [sys.executable, "-m", "kato_form"]
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["pytest", "scipy.sparse", "kato_form.api"]
    + [f"kato_form.cli.{name}" for name in ("run", "show", "levels", "series", "verify")]
)


def published(name):
    return json.loads((DATA / "published.json").read_text(encoding="utf-8"))[name]


def says(text, words):
    """Whether the text holds these words, and not just the start of a longer number."""
    return bool(re.search(re.escape(words) + r"(?![\d/])" * words[-1].isdigit(), text))


def cli(*arguments, check=True, **options):
    """Run the real command, as a user would."""
    words = list(map(str, arguments))
    if options.keys() <= {"cwd"}:
        done = forked(words, **options)
    else:
        done = subprocess.run(
            [*COMMAND, *words], capture_output=True, text=True, timeout=300, **options
        )
    assert "Traceback" not in done.stderr, done.stderr
    if check:
        assert done.returncode == 0, done.stderr
    return done


def forked(words, cwd=None, *, one_stream=False):
    """The command in a process of its own, copied from one that has done the imports already."""
    with tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, "out"), Path(folder, "out" if one_stream else "err")]
        task = words, os.path.abspath(cwd or "."), dict(os.environ), streams
        process = _FORKS.Process(target=_as_command, args=task)
        process.start()
        process.join(300)
        if (code := process.exitcode) is None:
            process.kill()
            raise subprocess.TimeoutExpired(words, 300)
        return subprocess.CompletedProcess(words, code, *(x.read_text("utf-8") for x in streams))


def _as_command(words, cwd, environment, streams):
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    tempfile.tempdir = None
    for number, path in enumerate(streams, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND), number)
    sys.argv = ["kato-form", *words]
    runpy.run_module("kato_form", run_name="__main__")


def cli_error(*arguments, **options):
    """Run a command that must fail cleanly, and return its message."""
    done = cli(*arguments, check=False, **options)
    assert done.returncode != 0, done.stdout
    return done.stderr
