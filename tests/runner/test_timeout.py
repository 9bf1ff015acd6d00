"""The time limit holds for Python's share of a run as it does for FORM's."""

import contextlib
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner
from toy_programs import ENDLESS, needs_proc, processes_in, program

from kato_form import block_diagonalize
from kato_form.cli import main
from kato_form.errors import InputError
from kato_form.form.deadline import within_timeout
from kato_form.form.failures import FormTimeoutError
from kato_form.form.runner import execute
from kato_form.form.settings import Settings


def endless(*_, **__):
    for _ in range(6000):
        with contextlib.suppress(Exception):
            time.sleep(0.01)
    raise AssertionError("nothing stopped it")


@needs_proc
def test_a_long_decoding_is_stopped_in_any_thread_and_form_with_it(tmp_path):
    execute(program("Local E# = 1;"), Settings(workdir=tmp_path))
    toy, settings = program("Local E# = 1;", ENDLESS), Settings(workdir=tmp_path, timeout=0.5)
    with ThreadPoolExecutor() as pool, pytest.raises(FormTimeoutError, match=r"Python's.*are kept"):
        pool.submit(execute, toy, settings, on_step=endless).result()
    assert not processes_in(tmp_path)
    assert not list(tmp_path.glob("running-*"))


def test_form_gets_only_what_python_has_left():
    @within_timeout
    def run(timeout):
        execute(program(ENDLESS), Settings(timeout=1000))

    with pytest.raises(FormTimeoutError, match=r"after 0.2 s"):
        run(timeout="0.2s")
    with pytest.raises(InputError, match="more than zero"):
        run(timeout=-1)


@pytest.mark.parametrize(
    "stage", ["build_system", "plan_run", "Collector.read", "Collector.series"]
)
def test_every_stage_of_a_call_is_covered(stage, monkeypatch):
    monkeypatch.setattr(f"kato_form.api.{stage}", endless)
    with pytest.raises(FormTimeoutError):
        block_diagonalize("quartic", 1, timeout=0.2)


@pytest.mark.parametrize("stage", ["options.system_from", "run.export"])
def test_the_command_covers_reading_and_writing(stage, monkeypatch, tmp_path):
    monkeypatch.setattr(f"kato_form.cli.{stage}", endless)
    words = ["run", "--system", "quartic", "--order", "1", "--timeout", "0.3s"]
    done = CliRunner().invoke(main, [*words, "-o", str(tmp_path / "out.json")])
    assert done.exit_code == 1 and "timed out after 0.3 s" in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_limit_ends_with_its_call():
    assert within_timeout(lambda timeout: 5)(timeout=0.1) == 5
    time.sleep(0.2)
