"""FORM's failures, provoked in real FORM wherever that can be done."""

import dataclasses
import os
import re
import signal

import pytest
from toy_programs import (
    ENDLESS,
    computed,
    each_tform,
    expected_powers,
    form_log,
    needs_proc,
    powers,
    processes_in,
    program,
    run,
    run_script,
)

from kato_form.errors import FormError, InputError
from kato_form.form import runner
from kato_form.form.failures import FormTimeoutError, failure_in

FIRST = "Local E# = 1;"
LONG_ARGUMENT = "Local E# = f(sum_(j, 1, 30000, x^j));\nid f(y?) = nterms_(y);"
LONG_NUMBER = "#$n = 3^30000;\n" + "#$n = $n*$n;\n" * 4 + "Local E# = mod_($n, 1000);"
LONG_RATIO = (
    "PolyRatFun rat;\nLocal E# = rat((1 + x + y + z)^12, 1)*rat((2 + x + y + z)^18, 1);\n"
    ".sort\nPolyRatFun;\nid rat(j?, k?) = nterms_(j);"
)
# Each turn of a `repeat` keeps its term, here a long one, in the workspace.
DEEP_REPEAT = "Local E# = f(sum_(j, 1, 2000, y^j))*x^600;\nrepeat id, once x = 1;\nid f(y?) = 7;"


def setting(workdir, name):
    return int(re.search(rf"#: {name} (\d+)", (workdir / "program.frm").read_text())[1])


@each_tform
@pytest.mark.parametrize(
    ("body", "value"),
    [(LONG_ARGUMENT, 30000), (LONG_NUMBER, pow(3, 480000, 1000)), (LONG_RATIO, 33 * 32 * 31 // 6)],
    ids=["argument", "number", "ratio"],
)
def test_a_long_term_enlarges_maxtermsize_and_the_run_goes_on(form, body, value, tmp_path):
    assert run(program(FIRST, body), form=form, workdir=tmp_path)[0] == ["1", str(value)]
    assert setting(tmp_path, "MaxTermSize") > 40_000
    assert computed(tmp_path) == ["k0", "k1"]


@each_tform
def test_a_workspace_overflow_enlarges_the_workspace_alone(form, tmp_path):
    assert run(program(FIRST, DEEP_REPEAT), form=form, workdir=tmp_path)[0] == ["1", "7"]
    assert "Workspace overflow" in form_log(tmp_path)
    assert setting(tmp_path, "MaxTermSize") == 40_000


def test_a_retry_without_a_work_folder_also_keeps_finished_steps(tmp_path):
    counted = f"#system echo ran >> {tmp_path}/count\n{FIRST}"
    assert run(program(counted, LONG_ARGUMENT))[0] == ["1", "30000"]
    assert (tmp_path / "count").read_text() == "ran\n"


def test_enlargements_are_bounded_by_number_and_by_memory(monkeypatch):
    with pytest.raises(FormError, match="order 1: its MaxTermSize is too small, and a larger"):
        run(program(FIRST, LONG_ARGUMENT), memory=60 << 20)
    monkeypatch.setattr(runner, "MOST_ENLARGEMENTS", 1)
    with pytest.raises(FormError, match="even after 1 enlargements"):
        run(program(FIRST, LONG_ARGUMENT))


@pytest.mark.parametrize(
    ("message", "name"),
    [
        ("Please increase SmallExtension setup parameter.", "SmallExtension"),
        ("Please increase SubSmallExtension setup parameter.", "SubSmallExtension"),
        ("CompressSize of      90000 is insufficient", "CompressSize"),
    ],
)
def test_the_buffer_that_form_names_is_enlarged(message, name, tmp_path):
    """Our sizes keep FORM from these overflows, so the program prints FORM's words itself."""
    run(powers(1), workdir=tmp_path / "plain")
    once = (
        '#pipe test -e once || echo "#define FAIL"; touch once\n'
        f'#ifdef `FAIL\'\n#write "{message}"\n#terminate 1\n#endif\n{FIRST}'
    )
    assert run(program(once), workdir=tmp_path / "grown")[0] == ["1"]
    assert setting(tmp_path / "grown", name) > setting(tmp_path / "plain", name)
    assert setting(tmp_path / "grown", "MaxTermSize") == setting(tmp_path / "plain", "MaxTermSize")


@pytest.mark.parametrize(
    "message",
    [
        "Term too complex during normalization",
        "Output term too large (41000 words)",
        "Sorted function argument too long",
        "(1)Output should fit inside a single term.",
        "ERROR: PolyRatFun doesn't fit in a term",
        "flint::to_argument_poly: output exceeds MaxTermSize",
        "Overflow in Multiplication",
    ],
)
def test_messages_are_recognised_wherever_they_wrap(message):
    for place in range(len(message)):
        for break_ in ("\n", "\\\n      "):
            assert failure_in(message[:place] + break_ + message[place:]).buffer == "MaxTermSize"


@each_tform
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("Local E# = q;", "Undeclared variable q"),
        ("#call missing\n" + FIRST, "missing.prc"),
        ("Local E# = 1/x;\nMultiply replace_(x, 0);", "Division by zero"),
        ("#terminate 3\n", "Program terminating"),
        (".end\n", "ended before its last step"),
    ],
)
def test_an_error_is_reported_with_its_cause(form, body, cause, tmp_path):
    with pytest.raises(FormError, match=f"(?s)FORM failed at toy, order 1: .*{cause}"):
        run(program(FIRST, body), form=form, scratch=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("old", "new"), [("<k0.part>", "<missing/k0.part>"), ("* end of step", "* no end mark")]
)
def test_a_step_without_its_whole_file_fails_though_form_exits_0(old, new):
    toy = program(FIRST)
    broken = dataclasses.replace(toy.steps[0], compute=toy.steps[0].compute.replace(old, new))
    with pytest.raises(FormError, match=r"missing or incomplete|before its last step"):
        run(dataclasses.replace(toy, steps=(broken,)))


def test_an_internal_error_is_fatal_though_form_hangs():
    body = '#write "byShift Line 4 ~~> Internal error, please report"\n' + ENDLESS
    with pytest.raises(FormError, match="Internal error"):
        run(program(body), timeout=60)


def test_a_message_that_went_into_the_steps_file_is_found():
    body = '#write <k0.part> "Line 3 ==> No memory while allocating"\n#close <k0.part>\n.end\n'
    with pytest.raises(FormError, match="could not get the memory"):
        run(program(body))


@needs_proc
def test_the_time_limit_ends_form_and_keeps_the_steps(tmp_path):
    run(powers(1), workdir=tmp_path)
    with pytest.raises(FormTimeoutError, match=r"after 0.2 s, at toy, order 1.*the same command"):
        run(program(FIRST, ENDLESS), workdir=tmp_path, timeout=0.2)
    assert not processes_in(tmp_path)
    assert run(powers(2), workdir=tmp_path)[1].reused_steps == 1


@needs_proc
def test_a_killed_form_is_reported_and_not_retried(tmp_path):
    def kill(progress):
        if progress.finished_steps:
            os.kill(*processes_in(tmp_path), signal.SIGKILL)

    with pytest.raises(FormError, match="SIGKILL, as happens when memory runs out"):
        run(program(FIRST, ENDLESS), kill, workdir=tmp_path)
    assert form_log(tmp_path).count("Run:") == 1


@needs_proc
def test_a_crash_is_retried_once_and_then_named(tmp_path):
    crash = "#system kill -s ABRT $PPID\n" + ENDLESS
    with pytest.raises(FormError, match=r"order 1: it was ended by signal 6\b"):
        run(program(FIRST, crash), workdir=tmp_path)
    assert form_log(tmp_path).count("Run:") == 2


def test_too_little_memory_is_refused():
    with pytest.raises(InputError, match="cannot start this job in 1 MB"):
        run(powers(1), memory=1 << 20)


@needs_proc
@each_tform
@pytest.mark.parametrize("megabytes", [600, 2000])
def test_buffers_fit_under_ulimit_v(form, megabytes):
    done = run_script(
        f"import resource; resource.setrlimit(resource.RLIMIT_AS, ({megabytes} << 20,) * 2)\n"
        f"print(run(powers(3), form={form!r})[0])"
    )
    assert done.stdout.strip() == str(expected_powers(3)), done.stderr


@needs_proc
@each_tform
def test_running_out_of_memory_enlarges_nothing(form, tmp_path):
    table = "Table huge(1:20000, 1:20000);\n" + FIRST
    done = run_script(
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (1 << 30,) * 2)\n"
        f"run(program({table!r}), form={form!r}, workdir={str(tmp_path)!r})"
    )
    assert "could not get the memory" in done.stderr
    assert "`ulimit -v` of 1 GB" in done.stderr
    assert form_log(tmp_path).count("Run:") == 1


@each_tform
@pytest.mark.parametrize(
    ("body", "value"),
    [
        ("Local E# = sum_(j, 1, 30000, x^j);", "x" + "".join(f"+x^{j}" for j in range(2, 30001))),
        ("Local F = sum_(j, 1, 700000, x^j);\n.sort\nid x^j? = 1;\n.sort\nLocal E# = F;", "700000"),
    ],
    ids=["checkpoint", "scratch"],
)
def test_a_full_disk_is_named_and_the_run_goes_on_later(form, body, value, tmp_path):
    done = run_script(
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100_000,) * 2)\n"
        f"toy = program({FIRST!r}, {body!r})\n"
        f"run(toy, form={form!r}, workdir={str(tmp_path)!r}, memory=64 << 20)"
    )
    assert re.search("order 1: .*the disk is full.*the same command goes on", done.stderr)
    assert form_log(tmp_path).count("Run:") == 1
    values, execution = run(program(FIRST, body), form=form, workdir=tmp_path)
    assert execution.reused_steps == 1
    assert values == ["1", value]
