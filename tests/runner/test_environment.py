"""Finding FORM, measuring the machine, reading units, and `doctor`."""

import os
from pathlib import Path

import pytest
from support import cli, cli_error
from toy_programs import expected_powers, powers, run

from kato_form.errors import FormError, InputError
from kato_form.form import discovery, resources, runner
from kato_form.form.buffers import Buffers
from kato_form.form.discovery import find_form
from kato_form.form.settings import Settings
from kato_form.form.units import format_memory, parse_duration, parse_memory


def executable(path, text):
    path.write_text(text)
    path.chmod(0o755)
    return str(path)


def test_a_relative_path_to_form(tmp_path, monkeypatch):
    (tmp_path / "my tförm").symlink_to(find_form(Settings()))
    monkeypatch.chdir(tmp_path)
    for name in ("./my tförm", "my tförm"):
        assert run(powers(2), form=name)[0] == expected_powers(2)


def test_a_missing_form_is_explained(tmp_path):
    (tmp_path / "plain").touch()
    for name, problem in [
        ("no-such-form", "is not on PATH"),
        (tmp_path / "none", "does not exist"),
        (tmp_path, "is a folder"),
        (tmp_path / "plain", "is not executable"),
    ]:
        with pytest.raises(FormError, match=f"FORM was not found: .* {problem}"):
            find_form(Settings(form=str(name)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#!/bin/sh\necho hello", "is not FORM.*'hello'"),
        ("#!/bin/sh\nexec yes", "is not FORM"),
        ("#!/bin/sh\necho 'FORM 4.1 (Oct 25 2013) 64-bits'", "FORM 4.2 or later"),
        ("no program at all", "cannot start"),
    ],
)
def test_another_program_is_not_taken_for_form(text, message, tmp_path):
    with pytest.raises(FormError, match=message):
        find_form(Settings(form=executable(tmp_path / "other", text)))


@pytest.mark.parametrize("text", ["read line", "exec sleep 1000 <&- >&- 2>&-"])
def test_a_program_that_never_answers_is_given_up(text, tmp_path, monkeypatch):
    monkeypatch.setattr(discovery, "_SECONDS_TO_ANSWER", 0.1)
    with pytest.raises(FormError, match="it said nothing"):
        find_form(Settings(form=executable(tmp_path / "other", f"#!/bin/sh\n{text}")))


@pytest.mark.parametrize(
    "bad", [{"workers": 0}, {"workers": 10**6}, {"mpi_ranks": 1}, {"memory": 0}, {"timeout": -1}]
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(InputError):
        Settings(**bad)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sixteen cores, outside any scheduler, with the given control-group files."""
    for name in list(os.environ):
        if name.startswith(("SLURM_", "PBS_", "NCPUS")):
            monkeypatch.delenv(name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(16)), raising=False)

    def build(membership="", files=()):
        files = {f"sys/fs/cgroup/{name}": text for name, text in dict(files).items()}
        for name, text in {"proc/self/cgroup": membership, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        return tmp_path

    return build


def test_cgroup_v2_limits_of_a_parent_group_bind(machine):
    files = {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}
    root = machine("0::/a/b", {**files, "a/b/memory.max": "max", "a/memory.max": "300000000"})
    assert (resources.usable_cores(root), resources.usable_memory(root)) == (3, 300_000_000)


def test_cgroup_v1_limits(machine):
    files = {
        "cpu,cpuacct/cpu.cfs_quota_us": "-1",
        "cpu,cpuacct/cpu.cfs_period_us": "100000",
        "cpu,cpuacct/job/cpu.cfs_quota_us": "400000",
        "cpu,cpuacct/job/cpu.cfs_period_us": "100000",
        "memory/memory.limit_in_bytes": "200000000",
    }
    root = machine("4:memory:/hidden\n2:cpu,cpuacct:/job", files)
    assert (resources.usable_cores(root), resources.usable_memory(root)) == (4, 200_000_000)


@pytest.mark.parametrize(
    ("variables", "cores"),
    [
        ({}, 16),
        ({"SLURM_CPUS_PER_TASK": "3", "SLURM_CPUS_ON_NODE": "12"}, 3),
        ({"SLURM_CPUS_ON_NODE": "64"}, 16),
        ({"SLURM_CPUS_PER_TASK": "many"}, 16),
        ({"PBS_JOBID": "1.server", "NCPUS": "5"}, 5),
        ({"NCPUS": "5"}, 16),
    ],
)
def test_a_schedulers_grant_of_cores(variables, cores, machine, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert resources.usable_cores(machine()) == cores


def test_slurms_grant_of_memory(machine, monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "100")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    assert resources.usable_memory(machine()) == 300 * 2**20


@pytest.mark.parametrize(
    ("variables", "ranks", "megabytes"),
    [
        ({"MEM_PER_CPU": 100, "CPUS_ON_NODE": 4, "TASKS_PER_NODE": "4(x8)"}, 32, 100),
        ({"MEM_PER_CPU": 100, "CPUS_ON_NODE": 1, "TASKS_PER_NODE": "1,4(x2)"}, 9, 100),
        ({"MEM_PER_NODE": 800, "TASKS_PER_NODE": "1,4(x2)"}, 9, 200),
        ({"MEM_PER_NODE": 800, "TASKS_PER_NODE": "1"}, 8, 100),
        ({"MEM_PER_NODE": 800}, 8, 100),
    ],
)
def test_a_nodes_memory_is_shared_by_its_own_ranks(
    variables, ranks, megabytes, machine, monkeypatch
):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    room = runner._room(Settings(mpi_ranks=ranks), Buffers.for_program(powers(1)))
    assert room.memory == megabytes << 20


def test_pbs_lists_the_ranks_of_each_node(machine, monkeypatch, tmp_path):
    (tmp_path / "nodes").write_text("a\na\nb\nb\nc\nc\n")
    monkeypatch.setenv("PBS_NODEFILE", str(tmp_path / "nodes"))
    root = machine("0::/job", {"job/memory.max": "600000000"})
    assert resources.memory_of_a_rank(6, root) == 300_000_000


def test_a_folder_in_memory_is_known_by_its_nearest_mount(machine):
    root = machine()
    mounts = "a / ext4 rw 0 0\nb /node tmpfs rw 0 0\nc /node/disk xfs rw 0 0\n"
    (root / "proc/self/mounts").write_text(mounts)
    places = ("/nodes", "/node/job", "/node/disk/job")
    assert [resources.is_in_memory(Path(place), root) for place in places] == [False, True, False]


def test_units():
    sizes = {"500M": 500 * 2**20, "1.5gb": 3 * 2**29, " 2 GiB ": 2**31, "7B": 7}
    assert {text: parse_memory(text) for text in sizes} == sizes
    assert [format_memory(n) for n in (7, 3 * 2**29, 2**20)] == ["7 B", "1.5 GB", "1 MB"]
    times = {"90": 90, "0.5s": 0.5, "1h 30min": 5400, "2:05": 125, "48:00:00": 172800}
    times |= {"1-12": 129600, "1-00:00:01": 86401}
    assert {text: parse_duration(text) for text in times} == times


@pytest.mark.parametrize("text", ["", "0", "0M", "-1", "nan", "inf", "4 X", "1:99", "9" * 5000])
def test_bad_units(text):
    for parse in (parse_memory, parse_duration):
        with pytest.raises(InputError):
            parse(text)


def test_doctor():
    report = cli("doctor").stdout
    assert str(find_form(Settings())) in report
    assert "TFORM 5" in report
    assert "self-test: passed" in report
    assert "does not exist" in cli_error("doctor", "--form", "/no/tform")


def test_doctor_catches_a_form_that_miscalculates(tmp_path):
    wrapper = (
        '#!/bin/sh\n[ "$1" = -v ] ||\n'
        '{ sed "s/y = 3/y = 4/" ../program.frm > p; mv p ../program.frm; }'
        f'\nexec "{find_form(Settings())}" "$@"'
    )
    assert "do not use" in cli_error("doctor", "--form", executable(tmp_path / "bad", wrapper))
