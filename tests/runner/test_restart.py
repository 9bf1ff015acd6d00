"""Whole runs: killed and restarted, extended, and on other FORMs."""

import functools
import json
import multiprocessing
import os
import random
import signal
import subprocess
import threading
from collections import Counter

import pytest
from support import COMMAND, DATA, cli, cli_error
from toy_programs import (
    DEBIAN_TFORM,
    computed,
    eventually,
    needs_parform,
    needs_proc,
    needs_tform,
    processes_in,
)

from kato_form import block_diagonalize, load
from kato_form.form.checkpoints import Checkpoints

WAYS = [
    *(("kato", algorithm) for algorithm in ("explicit", "triangle", "projector", "flow")),
    ("van-vleck", "auto"),
    ("magnus", "auto"),
]
HYPERVIRIAL = ("quartic", "kato", "hypervirial")
RUNS = [*(("henon", *way) for way in WAYS), HYPERVIRIAL]
SYMBOLIC = "(p1^2 + w^2*q1^2)/2 + (p2^2 + q2^2)/2 + alpha*g*q1^2*q2"
MATRIX = ([0, 0, 1, 3], [[0, 1, 2, 0], [1, 1, 1, 3], [2, 1, 0, 1], [0, 3, 1, 2]])


def killed_run(steps, options):
    """FORM is faster than any poll, so the run kills itself as it is about to seal a given step."""
    seal, one_lane_at_a_time = Checkpoints.seal, threading.Lock()

    def seal_or_die(self, *arguments):
        with one_lane_at_a_time:
            if len(self.sealed) == steps:
                os.kill(os.getpid(), signal.SIGKILL)
            return seal(self, *arguments)

    Checkpoints.seal = seal_or_die
    block_diagonalize(**options)


def published_terms(system, method, order):
    name = {"kato": "henon-kato-12"}.get(method, f"henon-{method}-10")
    result = load(DATA / f"{name if system == 'henon' else 'quartic-12'}.json")
    return result.hamiltonian.truncated(order)


def sealed(workdir):
    return {path.stem for path in workdir.glob("checkpoints/*.step")}


@needs_proc
@pytest.mark.parametrize(("system", "method", "algorithm"), RUNS)
def test_a_run_killed_at_random_moments_goes_on(system, method, algorithm, tmp_path):
    options = {"system": system, "order": 8, "method": method, "algorithm": algorithm}
    total = block_diagonalize(**options).provenance["steps"]
    options["workdir"] = str(tmp_path)
    times_computed = {}
    for steps in sorted(random.Random(method + algorithm).sample(range(1, total), 3)):
        killed = multiprocessing.get_context("fork").Process(
            target=killed_run, args=(steps, options)
        )
        killed.start()
        killed.join(99)
        assert killed.exitcode == -signal.SIGKILL
        eventually(lambda: not processes_in(tmp_path))
        assert len(sealed(tmp_path)) == steps
        times_computed = {k: computed(tmp_path).count(k) for k in sealed(tmp_path)} | times_computed
    result = block_diagonalize(**options)
    assert result.hamiltonian == published_terms(system, method, 8)
    assert result.provenance["reused_steps"] == steps
    assert times_computed.items() <= Counter(computed(tmp_path)).items()
    assert load(tmp_path / "result.json") == result


@pytest.mark.parametrize(("system", "method", "algorithm"), RUNS)
def test_any_checkpoints_may_be_lost(system, method, algorithm, tmp_path):
    options = {"method": method, "algorithm": algorithm, "workdir": tmp_path}
    if algorithm != "hypervirial":
        options |= {"generator": True, "observables": {"x": "q1"}, "integrals": {"e": "q1^2"}}
    whole, rng = block_diagonalize(system, 5, **options), random.Random(2)
    for share in (0.1, 0.5):
        paths = sorted(tmp_path.glob("checkpoints/*.step"))
        lost = rng.sample(paths, max(1, int(share * len(paths))))
        for path in lost:
            path.unlink()
        again = block_diagonalize(system, 5, **options)
        assert again == whole
        assert again.provenance["reused_steps"] == len(paths) - len(lost)


@pytest.mark.parametrize(("system", "method", "algorithm"), RUNS)
def test_a_higher_order_reuses_steps(system, method, algorithm, tmp_path):
    options = {"method": method, "algorithm": algorithm, "workdir": tmp_path}
    block_diagonalize(system, 6, **options)
    result = block_diagonalize(system, 8, **options)
    assert result.hamiltonian == published_terms(system, method, 8)
    assert result.provenance["reused_steps"] > 0


def test_finished_orders_can_be_read_while_it_runs(tmp_path):
    arguments = ["run", "--system", "henon", "--order", "40", "--algorithm", "flow"]
    arguments += ["--workers", "1", "--workdir", str(tmp_path)]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as running:
        try:
            eventually(lambda: (tmp_path / "partial.json").exists() and load(tmp_path).order >= 4)
            shown = json.loads(cli("show", tmp_path, "--order", 4, "--format", "json").stdout)
            term = {"order": 2, "hbar": 2, "create": [2, 0], "annihilate": [0, 2]}
            assert term | {"coefficient": "-7/12"} in shown["hamiltonian"]
            assert "in use" in cli_error(*arguments)
        finally:
            running.terminate()
        assert "the same command goes on" in running.communicate(timeout=60)[1]
    assert load(tmp_path).hamiltonian.truncated(4) == published_terms("henon", "kato", 4)


OTHER_FORMS = [
    pytest.param({"form": DEBIAN_TFORM}, marks=needs_tform, id="tform-4"),
    pytest.param({"mpi_ranks": 3}, marks=needs_parform, id="parform"),
]


@pytest.mark.parametrize("other", OTHER_FORMS)
@pytest.mark.parametrize(("system", "method", "algorithm"), RUNS)
def test_other_forms_give_the_published_terms(other, system, method, algorithm):
    result = block_diagonalize(system, 8, method=method, algorithm=algorithm, **other)
    assert result.hamiltonian == published_terms(system, method, 8)
    assert result.provenance["form"].startswith("ParFORM" if "mpi_ranks" in other else "TFORM")


@pytest.mark.parametrize("other", [*OTHER_FORMS, {"workers": 2}])
def test_other_forms_pack_a_long_table_alike(other):
    """From 14 rows on, powers of z go through the commutator inside a function."""
    system = "(p^2 + q^2)/2 + alpha*(g*q^3 + sqrt(3)*q)"
    packed = block_diagonalize(system, 14, algorithm="projector", **other)
    assert packed.hamiltonian == block_diagonalize(system, 14, algorithm="hypervirial").hamiltonian


@functools.cache
def with_generator(name, method, algorithm, **form):
    system = {"symbolic": SYMBOLIC, "matrix": MATRIX}[name]
    return block_diagonalize(system, 4, method=method, algorithm=algorithm, generator=True, **form)


@pytest.mark.parametrize("other", OTHER_FORMS)
@pytest.mark.parametrize("system", ["symbolic", "matrix"])
@pytest.mark.parametrize("way", WAYS, ids="-".join)
def test_other_forms_agree_with_the_default(other, system, way):
    assert with_generator(system, *way, **other) == with_generator(system, *way)
