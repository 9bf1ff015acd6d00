"""No FORM process outlives its parent; and ParFORM with its launcher."""

import os
import signal
import subprocess
from pathlib import Path

import pytest
from toy_programs import (
    ENDLESS,
    eventually,
    expected_powers,
    needs_parform,
    needs_proc,
    powers,
    processes_in,
    program,
    run,
    script,
)

from kato_form.errors import FormError, InputError
from kato_form.form.discovery import find_form
from kato_form.form.resources import process_tree
from kato_form.form.settings import Settings

pytestmark = needs_proc


def interrupt(number, folder, setup="", send=os.kill, **settings):
    """Send a signal to a Python whose FORM is at work. Returns its exit status and stderr."""
    code = (
        f"import signal; signal.signal(signal.SIGINT, signal.default_int_handler); {setup}\n"
        "run(program('Local E# = 1;', ENDLESS), "
        f"lambda p: p.finished_steps and print('busy', flush=True), **{settings!r})"
    )
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(script(code), text=True, start_new_session=True, **pipes) as python:
        try:
            assert python.stdout.readline() == "busy\n"
            assert processes_in(folder)
            for each in number if isinstance(number, list) else [number]:
                send(python.pid, each)
            message = python.communicate(timeout=60)[1]
        finally:
            python.kill()
    return python.returncode, message


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_run_in_good_order(number, tmp_path):
    workdir, scratch = tmp_path / "work", tmp_path / "scratch"
    setup = "signal.signal(signal.SIGHUP, signal.SIG_DFL)"
    status, message = interrupt(number, tmp_path, setup, workdir=str(workdir), scratch=str(scratch))
    assert status in (-number, 128 + number)
    assert "the same command goes on" in message
    assert not processes_in(tmp_path)
    assert not list(scratch.iterdir())
    assert (workdir / "checkpoints" / "k0.step").exists()


def test_suspending_a_run_suspends_form_and_ctrl_c_still_ends_both_in_good_order(tmp_path):
    def states():
        stats = (Path(f"/proc/{pid}/stat").read_text() for pid in processes_in(tmp_path))
        return {stat.rpartition(")")[2].split()[0] for stat in stats}

    def send(python, number):
        # PBS accounts and signals by session, and a terminal signals a process group.
        assert {os.getsid(pid) for pid in process_tree(python)} == {python}
        os.killpg(python, signal.SIGSTOP)
        eventually(lambda: states() == {"T"})
        os.killpg(python, signal.SIGCONT)
        os.killpg(python, number)

    _, message = interrupt(signal.SIGINT, tmp_path, send=send, workdir=str(tmp_path))
    assert "KeyboardInterrupt: The finished steps are kept" in message
    assert "FORM failed" not in message


def test_output_is_not_lost_when_form_ends_just_after_a_silence(monkeypatch):
    monkeypatch.setattr(subprocess.Popen, "poll", subprocess.Popen.wait)
    assert run(program("#system sleep 0.1\nLocal E# = 5;"))[0] == ["5"]


def test_nohup_is_respected(tmp_path):
    setup = "signal.signal(signal.SIGHUP, signal.SIG_IGN)"

    def send(python, number):
        (os.killpg if number == signal.SIGHUP else os.kill)(python, number)

    signals = [signal.SIGHUP, signal.SIGTERM]
    status, _ = interrupt(signals, tmp_path, setup, send, scratch=str(tmp_path))
    assert status == 128 + signal.SIGTERM


@pytest.mark.parametrize("ranks", [None, pytest.param(3, marks=needs_parform)])
def test_sigkill_leaves_no_process_and_no_folder(ranks, tmp_path):
    interrupt(signal.SIGKILL, tmp_path, scratch=str(tmp_path), mpi_ranks=ranks)
    eventually(lambda: not processes_in(tmp_path) and not list(tmp_path.iterdir()))


def test_sigkill_reaches_a_form_behind_a_wrapper_that_ignores_hangups(tmp_path):
    wrapper = tmp_path / "wrapper"
    wrapper.write_text(f'#!/bin/sh\ntrap "" HUP\n"{find_form(Settings())}" "$@"\nexit\n')
    wrapper.chmod(0o755)
    interrupt(signal.SIGKILL, tmp_path, scratch=str(tmp_path), form=str(wrapper))
    eventually(lambda: not processes_in(tmp_path))


@pytest.mark.parametrize("ranks", [None, pytest.param(3, marks=needs_parform)])
def test_an_exception_in_a_callback_ends_form(ranks, tmp_path):
    def fail(progress):
        if progress.finished_steps:
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        run(program("Local E# = 1;", ENDLESS), fail, scratch=tmp_path, mpi_ranks=ranks)
    eventually(lambda: not processes_in(tmp_path))
    assert not list(tmp_path.iterdir())
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


@needs_parform
def test_parform_goes_on_from_tform_with_the_sites_launcher(tmp_path, configure):
    configure('[mpi]\nlauncher = "mpirun --allow-run-as-root --oversubscribe -n {ranks}"')
    workdir = tmp_path / "é: w"
    run(powers(3), workdir=workdir)
    values, execution = run(powers(6), workdir=workdir, mpi_ranks=3)
    assert values == expected_powers(6)
    assert (execution.workers, execution.reused_steps) == (2, 3)
    assert "ParFORM" in execution.form_version


@needs_parform
def test_a_launcher_that_starts_other_ranks_than_asked_is_caught(configure):
    configure('[mpi]\nlauncher = "mpirun --allow-run-as-root --oversubscribe -n 2"')
    with pytest.raises(FormError, match="gave it 2 of 3 ranks"):
        run(powers(2), mpi_ranks=3)


def test_ranks_of_a_form_that_is_not_parform_are_refused(configure, tmp_path):
    configure('[mpi]\nlauncher = ["env", "RANKS={ranks}"]')
    with pytest.raises(FormError, match="needs ParFORM, not TFORM"):
        run(powers(2), mpi_ranks=3, form=str(find_form(Settings())), workdir=tmp_path)
    assert not list(tmp_path.glob("checkpoints/*.step"))


@pytest.mark.parametrize(
    ("text", "error", "message"),
    [
        ('[mpi]\nlauncher = "no-such-launcher"', FormError, "launcher was not found"),
        ("[mpi]\nlauncher = 3", InputError, "must be a command"),
        ("[mpi]\nlauncher = '\"open'", InputError, "cannot read the .mpi. launcher"),
        ("[mpi]\nluncher = 'srun'", InputError, "not 'luncher'"),
        ("[mip]", InputError, "'mip' is not one of the tables"),
        ("[mpi", InputError, "not valid TOML"),
        ("[mpi]\nlauncher = 'env'\nparform = '/no/parform'", FormError, "needs ParFORM"),
    ],
)
def test_a_bad_configuration_is_explained(text, error, message, configure):
    configure(text)
    with pytest.raises(error, match=message):
        find_form(Settings(mpi_ranks=2))
