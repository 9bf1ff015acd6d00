"""`kato-form run`, `emit`, `apply` and `connect`, as users type them."""

import json
import os
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pexpect
import pytest
from support import COMMAND, DATA, cli, cli_error

import kato_form
from kato_form.cli import COMMANDS
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings


def terms(document, order=99):
    return sorted(
        json.dumps(t, sort_keys=True) for t in document["hamiltonian"] if t["order"] <= order
    )


def test_json_is_the_reference_file(tmp_path):
    cli("run", "--system", "henon", "--order", 12, "-o", "out.json", cwd=tmp_path)
    written = json.loads((tmp_path / "out.json").read_text())
    assert terms(written) == terms(json.loads((DATA / "henon-kato-12.json").read_text()))
    assert written["algorithm"] == "projector"
    assert [path.name for path in tmp_path.iterdir()] == ["out.json"]


def test_text_is_laid_out_as_in_the_paper():
    done = cli("run", "--system", "quartic", "--order", 2, "--algorithm", "explicit")
    assert "α² ħ³ (17/64 (N + 1/2)³ + 67/256 (N + 1/2))" in done.stdout
    assert "explicit" in done.stdout
    assert not done.stderr


def test_abridged_text_says_how_to_get_the_rest():
    done = cli("run", "--system", "henon", "--order", 10)
    again = shlex.split(done.stderr.partition("Read it with: ")[2])
    assert cli(*again[1:]).stdout == cli("run", "--system", "henon", "--order", 10, "--full").stdout
    assert len(cli(*again[1:]).stdout) > 2 * len(done.stdout)


def test_a_result_that_cannot_be_written_is_saved_elsewhere():
    message = cli_error(
        "run", "--system", "henon", "--order", 2, "--format", "json", "-o", "/dev/full"
    )
    assert "cannot write /dev/full" in message
    assert kato_form.load(re.search("saved in (.*)", message)[1]).order == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--system henno --order 2", "henno"),
        ("--system henon --order -1", "-1"),
        ("--order 2", "--system"),
        ("--system henon --hamiltonian q --order 2", "just one"),
        ("--system henon --order 60 --form /no/such/tform", "/no/such/tform"),
        ("--system henon --order 60 -o missing/out.json", "missing"),
        ("--system henon --order 60 -o .", "folder"),
        ("--system henon --order 60 -o out.xyz", ".json"),
        ("--system henon --order 2 --method magnus --algorithm flow", "Kato's method"),
        ("--system henon --order 2 --method magnus --uniqueness q1", "own condition"),
        ("--system henon --order 2 --algorithm projector --uniqueness q1", "use flow"),
        ("--system henon --order 2 --algorithm hypervirial", "one mode"),
        ("--system henon --order 2 --observable q1", "--observable takes a name"),
        ("--system henon --order 2 --observable x=q1 --observable x=q2", "twice"),
        ("--system henon --order 2 --memory lots", "lots"),
    ],
)
def test_bad_requests_fail_before_computing(arguments, cause, tmp_path):
    assert cause in cli_error("run", *arguments.split(), cwd=tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_terminal_shows_progress():
    arguments = [*COMMAND[1:], "run", "--system", "henon", "--order", "40"]
    child = pexpect.spawn(
        COMMAND[0], arguments, env=os.environ | {"TERM": "xterm"}, encoding="utf-8", timeout=120
    )
    child.expect(r"table, order \d+ \(step \d+ of \d+\), [\d,]+ terms.*\d:\d\d:\d\d")
    child.sendintr()
    child.expect("Interrupted")
    child.expect(pexpect.EOF)
    child.close()
    assert child.exitstatus == 130


@pytest.mark.parametrize(
    ("choice", "reference"),
    [(["--algorithm", name], "kato-12") for name in ("explicit", "triangle", "projector", "flow")]
    + [(["--method", name], f"{name}-10") for name in ("van-vleck", "magnus")],
)
def test_an_emitted_program_runs_alone(choice, reference, tmp_path):
    cli("emit", "--system", "henon", "--order", 8, *choice, "-o", tmp_path / "henon.frm")
    form = [find_form(Settings()), "-w2", "henon.frm"]
    printed = subprocess.run(form, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    last = re.search(r"hamiltonian\(8\)=(.*?);", re.sub(r"[\s\\]", "", printed))[1]
    expected = kato_form.load(DATA / f"henon-{reference}.json").hamiltonian[8]
    numbers = [Fraction(number) for number in re.findall(r"([-+]?[\d/]+)\*hbar", last)]
    assert sorted(numbers) == sorted(value.as_fraction() for value in expected.terms.values())
    assert [path.name for path in tmp_path.iterdir()] == ["henon.frm"]


def test_users_text_never_reaches_form(tmp_path):
    path = tmp_path / "`x';#system touch owned\n.toml"
    path.write_text('hamiltonian = "(p^2 + q^2)/2 + alpha*(Local*q^3 + endif*q^4 + λ*q)"', "utf-8")
    program = cli("emit", "--system", path, "--order", 2, "--observable", "Symbols=q").stdout
    code = re.sub(r"(?m)(^\*|; \*).*", "", program)
    assert program.isascii()
    assert "#system" not in program
    assert "owned" not in code
    assert kato_form.block_diagonalize(path, 2).hamiltonian.parameters == {"Local", "endif", "λ"}


def test_apply_and_connect():
    common = ["--system", "quartic", "--order", 1, "--format", "json"]
    integral = json.loads(cli("apply", "S", "ad^2", *common).stdout)["terms"]
    assert [(t["hbar"], t["create"], t["coefficient"]) for t in integral] == [(-1, [2], "1/2")]
    connecting = json.loads(cli("connect", "--from", "ad*a", *common).stdout)["terms"]
    assert (connecting[0]["create"], connecting[0]["coefficient"]) == ([1], "1")
    assert "--from" in cli_error("connect", *common)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    from click.testing import CliRunner

    from kato_form.cli import main

    done = CliRunner().invoke(main, [command, "--help"])
    assert done.exit_code == 0
    assert "Options:" in done.output


def test_a_plain_run_loads_no_heavy_library():
    script = (
        "import sys; from kato_form.cli import main;"
        "main(['run', '--system', 'henon', '--order', '4'], standalone_mode=False);"
        "heavy = {'sympy', 'numpy', 'scipy', 'matplotlib', 'mpmath', 'rich'};"
        "sys.exit(len(heavy & {*sys.modules}))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
