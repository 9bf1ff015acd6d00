"""The wheel holds all that a run needs."""

import os
import subprocess
import sys
import zipfile

from support import COMMAND, ROOT


def test_an_unpacked_wheel_runs_from_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}, "text": True}
    where = "from kato_form.files import shipped; print(shipped('templates'))"
    assert str(site) in subprocess.check_output([sys.executable, "-c", where], **options)
    run = [*COMMAND, "run", "--system", "henon", "--order", "2"]
    assert " - 7/12 a1†² a2² " in subprocess.check_output(run, **options)
