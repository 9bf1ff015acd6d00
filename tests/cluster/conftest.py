import json
import re

import pytest
from click.testing import CliRunner
from support import DATA

from kato_form.cli import main
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings

# The real FORM, whose output stops after as many checkpoints as the file `stall-after` says, and
# goes on once that file is gone. Each start is logged with its node, its arguments and its scratch.
STALLING_FORM = """\
#!/bin/bash
here=${{0%/*}} left=-1
[ "$1" = -v ] && exec "{form}" -v
echo "${{SLURMD_NODENAME:-here}} $1 $(readlink scratch)" >> "$here/starts"
[ -e "$here/stall-after" ] && left=$(< "$here/stall-after")
"{form}" "$@" | while IFS= read -r line; do
    if [[ $line == @* ]] && ((left-- == 0)); then
        : > "$here/stalled"
        while [ -e "$here/stall-after" ]; do sleep 0.1; done
    fi
    printf '%s\\n' "$line"
done
"""


class StallingForm:
    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.path = folder / "tform"
        self.path.write_text(STALLING_FORM.format(form=find_form(Settings())))
        self.path.chmod(0o755)
        self.has_stalled = (folder / "stalled").exists

    def __str__(self):
        return str(self.path)

    def stall_after(self, checkpoints):
        self.path.with_name("stall-after").write_text(str(checkpoints))
        return self

    def go_on(self):
        self.path.with_name("stall-after").unlink()

    def starts(self):
        return [
            line.split(" ", 2) for line in self.path.with_name("starts").read_text().splitlines()
        ]


@pytest.fixture(scope="session")
def new_form(tmp_path_factory):
    return lambda: StallingForm(tmp_path_factory.mktemp("form"))


@pytest.fixture
def form(new_form):
    return new_form()


@pytest.fixture(scope="session")
def kato():
    """The command, in this process. It gives the output, or with `fails` the error."""

    def run(*arguments, fails=False, **env):
        words = list(map(str, arguments))
        done = CliRunner().invoke(main, words, env=env, catch_exceptions=False)
        assert bool(done.exit_code) == fails, done.output
        return done.stderr if fails else done.stdout

    return run


@pytest.fixture(scope="session")
def statuses(kato):
    return lambda folder, **env: json.loads(kato("status", folder, "--format", "json", **env))


@pytest.fixture(scope="session")
def computed():
    """The key of each step that any job under a folder has computed, as often as it has."""

    def keys(folder):
        logs = "".join(path.read_text() for path in folder.rglob("form.log"))
        return re.findall(r"^@finished (\w+)", logs, re.MULTILINE)

    return keys


@pytest.fixture
def assert_henon():
    """Compare a saved result with the independent reference."""

    def terms(path, order):
        keys = ("order", "hbar", "create", "annihilate", "coefficient")
        found = json.loads(path.read_text())["hamiltonian"]
        return sorted([term[key] for key in keys] for term in found if term["order"] <= order)

    def check(path, order, reference="henon-kato-12"):
        assert json.loads(path.read_text())["order"] == order
        assert terms(path, order) == terms(DATA / f"{reference}.json", order)

    return check
