"""The wheel holds all that a run needs."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from support import COMMAND, ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIREMENTS = {each.name: each for each in map(Requirement, PROJECT["dependencies"])}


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


def test_form_bin_is_asked_for_only_where_it_has_wheels():
    wanted = REQUIREMENTS["form-bin"].marker.evaluate
    machines = ("x86_64", "aarch64", "arm64", "ppc64le")
    assert [wanted({"platform_machine": name}) for name in machines] == [True, True, True, False]


def test_the_documented_way_in_names_every_other_dependency():
    page = (ROOT / "docs" / "clusters.md").read_text("utf-8").replace("\\\n", "")
    named = shlex.split(re.search("^pip install --prefer-binary (.*)", page, re.MULTILINE)[1])
    assert named == [str(each) for name, each in REQUIREMENTS.items() if name != "form-bin"]


@pytest.mark.skipif(not shutil.which("tform"), reason="no tform: install Debian's form")
def test_without_form_bin_the_users_own_form_serves(tmp_path):
    for entry in Path(sysconfig.get_path("purelib")).iterdir():
        if not entry.name.startswith("form_bin"):
            (tmp_path / entry.name).symlink_to(entry)
    env = os.environ | {"PYTHONPATH": f"{ROOT}{os.pathsep}{tmp_path}"}
    doctor = [sys.executable, "-S", "-m", "kato_form", "doctor"]
    report = subprocess.check_output(doctor, env=env, text=True)
    assert shutil.which("tform") in report and "self-test: passed" in report
    done = subprocess.run(doctor, env=env | {"PATH": ""}, capture_output=True, text=True)
    assert "put your own FORM's tform on PATH" in done.stderr
