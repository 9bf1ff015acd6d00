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
    lines = done.stdout.splitlines()
    assert "  - α² ħ³ (17/64 (N + 1/2)³ + 67/256 (N + 1/2))" in lines
    assert "Algorithm: explicit" in lines
    assert done.stderr.startswith("Read as 1 mode") and done.stderr.count("\n") == 1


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
        ("--system henon --order -1", "not -1\n"),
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


def redirected(redirection, *arguments, command=COMMAND, **options):
    shell = ["sh", "-c", f'exec "$@" {redirection}', "sh", *command, *map(str, arguments)]
    options.setdefault("stdout", subprocess.PIPE)
    return subprocess.run(shell, stderr=subprocess.PIPE, text=True, timeout=300, **options)


HENON = DATA / "henon-kato-12.json"
SMALL_RUN = ("run", "--system", "henon", "--order", 4)
UNWRITABLE = {
    ">/dev/full": "Error: cannot write to standard output: No space left on device",
    ">&-": "Error: cannot write to standard output: it is closed",
}


def assert_small_run(path):
    assert kato_form.load(path).hamiltonian == kato_form.load(HENON).hamiltonian.truncated(4)


@pytest.fixture
def pipe_without_reader():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("redirection", UNWRITABLE)
@pytest.mark.parametrize(
    "arguments",
    [
        "--version",
        "run --help",
        "systems",
        "doctor",
        "show RESULT --full",
        "series RESULT",
        "verify RESULT --system henon --order 2",
        "formula generator --order 1",
        "submit --system henon --order 2 --scheduler pbs --workdir job --dry-run",
    ],
)
def test_an_unwritable_stdout_is_one_error(arguments, redirection, tmp_path):
    words = [HENON if word == "RESULT" else word for word in arguments.split()]
    done = redirected(redirection, *words, cwd=tmp_path)
    lines = [
        line for line in done.stderr.splitlines() if not line.startswith(("Nothing was", "Read as"))
    ]
    assert (done.returncode, lines) == (1, [UNWRITABLE[redirection]])


@pytest.mark.parametrize("redirection", UNWRITABLE)
def test_a_run_that_cannot_print_keeps_its_result(redirection, tmp_path):
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    done = redirected(redirection, *SMALL_RUN, "--full", env=environment)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, UNWRITABLE[redirection])
    assert done.stderr.count("Error") == 1
    assert_small_run(re.search("saved in (.*)", done.stderr)[1])


def test_a_run_keeps_its_result_with_no_stream_at_all(tmp_path):
    environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
    assert redirected("<&- >&- 2>&-", *SMALL_RUN, env=environment).returncode == 1
    assert_small_run(*tmp_path.rglob("*.json"))


@pytest.mark.parametrize("arguments", [["show", HENON, "--full"], ["systems"], ["--help"]])
def test_a_reader_that_has_gone_is_no_news(arguments, pipe_without_reader):
    done = redirected("", *arguments, stdout=pipe_without_reader)
    assert (done.returncode, done.stderr) == (1, "")


def test_a_run_whose_reader_has_gone_keeps_its_result(pipe_without_reader):
    done = redirected("", *SMALL_RUN, stdout=pipe_without_reader)
    assert done.returncode == 1 and "Error" not in done.stderr
    assert_small_run(re.search("saved in (.*)", done.stderr)[1])


@pytest.mark.parametrize("redirection", [">&-", "<&-", "2>&-", "<&- >&- 2>&-", ">/dev/full 2>&1"])
def test_a_run_into_a_file_needs_no_stream(redirection, tmp_path):
    done = redirected(redirection, *SMALL_RUN, "-o", "out.json", "--workdir", "w", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert_small_run(tmp_path / "out.json")


def test_a_closed_stdout_is_not_written_by_its_name():
    done = redirected(">&-", "show", HENON, "--format", "json", "-o", "/dev/stdout")
    assert done.returncode == 1
    assert done.stderr.startswith("Error: cannot write /dev/stdout")


@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_lost_messages_change_neither_the_output_nor_the_status(redirection):
    near = "2.01*ad1*a1 + ad2*a2 + alpha*q1*q2^2"
    arguments = ("run", "--hamiltonian", near, "--order", 2)
    heard, unheard = cli(*arguments), redirected(redirection, *arguments)
    assert "Warning" in heard.stderr
    assert (unheard.returncode, unheard.stdout) == (0, heard.stdout)
    for wrong, status in ((("show", "missing.json"), 1), (("show",), 2)):
        done = redirected(redirection, *wrong)
        assert (done.returncode, done.stdout) == (status, "")


@pytest.mark.parametrize("redirection", ["<&-", ">&-", "<&- >&- 2>&-"])
def test_python_runs_form_with_closed_streams(redirection, tmp_path):
    script = "import kato_form; kato_form.block_diagonalize('henon', 4).save('out.json')"
    done = redirected(redirection, command=[sys.executable, "-c", script], cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert_small_run(tmp_path / "out.json")
