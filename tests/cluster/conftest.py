import json
import os
import sys

import pytest
from support import DATA, cli

from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings

# The real FORM, whose output stops after as many steps as the file `stall-after` says.
STALLING_FORM = """\
#!{python}
import pathlib, subprocess, sys, time
here = pathlib.Path(__file__).parent
limit = here / "stall-after"
left = int(limit.read_text()) if limit.exists() and "-v" not in sys.argv else None
with subprocess.Popen([{form!r}, *sys.argv[1:]], stdout=subprocess.PIPE, text=True) as form:
    for line in form.stdout:
        if left is not None and line.startswith("@finished"):
            if left == 0:
                (here / "stalled").touch()
                time.sleep(300)
            left -= 1
        print(line, end="", flush=True)
sys.exit(form.returncode)
"""

# Stand-ins that answer in the words of OpenPBS's own commands. The file `queue` lists its jobs.
PBS_COMMAND = """\
#!{python}
import json, pathlib, sys
here, name, arguments = pathlib.Path(__file__).parent, pathlib.Path(__file__).name, sys.argv[1:]
if (here / "down").exists():
    sys.exit(f"{{name}}: cannot connect to server head (errno=15010)")
queue = json.loads((here / "queue").read_text())
with (here / "calls").open("a") as calls:
    print(json.dumps([name, *arguments]), file=calls)
status = 0
if name == "qsub":
    number = 100 + (here / "calls").read_text().count('["qsub"')
    lines = pathlib.Path(arguments[-1]).read_text().splitlines()
    last = [int(line.split("-")[-1]) for line in lines if line.startswith("#PBS -J")]
    ids = [f"{{number}}[{{k}}].head" for k in range(last[0] + 1)] if last else [f"{{number}}.head"]
    queue.update(dict.fromkeys(ids, "Q"))
    print(f"{{number}}[].head" if last else ids[0])
for job in [] if name == "qsub" else [word for word in arguments if word != "-f"]:
    if job not in queue:
        print(f"{{name}}: Unknown Job Id {{job}}", file=sys.stderr)
        status = 153
    elif name == "qdel":
        del queue[job]
    else:
        print(f"Job Id: {{job}}.example\\n    Job_Name = x\\n    job_state = {{queue[job]}}")
        walltime = here / "walltime"
        print(f"    Resource_List.walltime = {{walltime.read_text()}}" if walltime.exists() else "")
if name != "qstat":
    (here / "queue").write_text(json.dumps(queue))
sys.exit(status)
"""


def install(path, template):
    path.parent.mkdir(exist_ok=True)
    path.write_text(template.format(python=sys.executable, form=str(find_form(Settings()))))
    path.chmod(0o755)
    return path


@pytest.fixture
def stalling_form(tmp_path):
    return install(tmp_path / "form" / "tform", STALLING_FORM)


@pytest.fixture
def pbs_folder(tmp_path, monkeypatch):
    folder = tmp_path / "pbs"
    for name in ("qsub", "qstat", "qdel"):
        install(folder / name, PBS_COMMAND)
    (folder / "queue").write_text("{}")
    (folder / "calls").touch()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    return folder


@pytest.fixture
def statuses():
    return lambda folder, **options: json.loads(
        cli("status", folder, "--format", "json", **options).stdout
    )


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
