"""Write the frozen files, with the kato-form that PYTHONPATH names. README.md says when."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cases
import surface
from cases import FROZEN, words

import kato_form

# The real FORM, whose output stops halfway, so that the time limit ends the run there.
STALLING = """#!/bin/bash
[ "$1" = -v ] && exec {form} -v
{form} "$@" | while IFS= read -r line; do
    [[ $line == @finished* ]] && ((++steps > 5)) && sleep 60
    echo "$line"
done
"""


def cli(*arguments, status=0):
    command = [sys.executable, "-m", "kato_form", *map(str, arguments)]
    done = subprocess.run(command, cwd=FROZEN / "input", capture_output=True, text=True)
    assert done.returncode == status, (arguments, done.stderr)
    return done.stdout


def write(name, text):
    (FROZEN / name).parent.mkdir(parents=True, exist_ok=True)
    (FROZEN / name).write_text(text, "utf-8")


def write_table(name, table):
    rows = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in table.items())
    write(name, "{\n" + ",\n".join(rows) + "\n}\n")


def freeze_interface():
    write_table("api.json", {"__all__": kato_form.__all__, **surface.signatures()})
    commands = ["", *surface.main.list_commands(None), "job"]
    write_table("commands.json", {name: surface.options(name) for name in commands})


def freeze_results():
    answers = {}
    for name, (options, values) in cases.RESULTS.items():
        write(f"results/{name}.json", cli("run", *words(options), "--format", "json"))
        path = f"../results/{name}.json"
        if values is not None:
            found = json.loads(cli(*cases.levels_command(path, values), "--format", "json"))
            answers[f"levels {name}"] = [level["energy"] for level in found["levels"]]
            series = cli(*cases.series_command(path, values), "--format", "json")
            answers[f"series {name}"] = json.loads(series)
        for format in cases.EXPORTS if name in cases.EXPORTED else ():
            write(f"exports/{name}.{format}", cli("show", path, "--format", format, "--full"))
    for name, command in cases.ANSWERS.items():
        answers[name] = json.loads(cli(*words(command), "--format", "json"))
    write_table("answers.json", answers)
    for name in cases.BUILT_IN.split():
        write(f"built-in/{name}.toml", cli("systems", name))


def freeze_folders(home):
    cli("run", *words(cases.FINISHED), "--workdir", home / "finished")
    form = re.search(r"(?m)^FORM: +(.*)", cli("doctor"))[1]
    (home / "tform").write_text(STALLING.format(form=form))
    (home / "tform").chmod(0o755)
    stall = ("--form", home / "tform", "--timeout", "3s")
    cli("run", *words(cases.STOPPED), "--workdir", home / "stopped", *stall, status=1)
    for name, options in cases.SUBMITTED.items():
        options = words(options.format(folder=home))
        cli("submit", "--scheduler", name, *options, "--workdir", home / name, "--dry-run")
    for name in ("finished", "stopped", *cases.SUBMITTED):
        for path in filter(Path.is_file, (home / name).rglob("*")):
            text = path.read_text("utf-8").replace(str(home), "@FOLDER@")
            write(f"folders/{path.relative_to(home)}", text.replace(sys.executable, "@PYTHON@"))


if __name__ == "__main__":
    for old in ("results", "exports", "built-in", "folders"):
        shutil.rmtree(FROZEN / old, ignore_errors=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ.pop("KATO_FORM_CONFIG", None)
        os.environ.update(XDG_DATA_HOME=home, XDG_CONFIG_HOME=home)
        freeze_interface()
        freeze_folders(Path(home).resolve())
        freeze_results()
