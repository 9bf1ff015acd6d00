import shlex
import shutil
import sys

import pytest
from click.testing import CliRunner
from released.cases import FROZEN

from kato_form.cli import main


@pytest.fixture(autouse=True)
def beside_the_input(tmp_path, monkeypatch):
    """Work on a copy, outside any scheduler's job and any site's configuration."""
    shutil.copytree(FROZEN / "input", tmp_path / "input")
    monkeypatch.chdir(tmp_path / "input")
    for name in ("KATO_FORM_CONFIG", "SLURM_JOB_ID", "SLURM_ARRAY_TASK_ID", "PBS_JOBID"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def command():
    def run(*arguments, status=0):
        done = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done.stdout

    return run


@pytest.fixture
def thawed(tmp_path):
    """A copy of a frozen folder, with this machine's paths in its scripts and its plan."""

    def thaw(name):
        folder = shutil.copytree(FROZEN / "folders" / name, tmp_path / name)
        for path in folder.glob("cluster/1/*"):
            quote = shlex.quote if path.suffix == ".sh" else str
            text = path.read_text("utf-8").replace("@FOLDER@", quote(str(tmp_path)))
            path.write_text(text.replace("@PYTHON@", quote(sys.executable)), "utf-8")
        return folder

    return thaw
