"""Who may use a work folder, and which results it holds."""

import json
import threading

import pytest
from toy_programs import eventually

from kato_form import api
from kato_form.errors import InputError, KatoFormWarning
from kato_form.form.settings import Settings
from kato_form.input.loading import build_system
from kato_form.jobs.job import Job
from kato_form.jobs.workfolder import (
    check_workfolder,
    open_workfolder,
    read_state,
    user_of,
)
from kato_form.programs.request import Request
from kato_form.results.storage import load

H = "(p1^2 + q1^2)/2 + (p2^2 + 2*q2^2)/2 + alpha*q1^2*q2"


def job(order=3, source=H, method="kato", algorithm="auto", generator=False, **options):
    return Job(build_system(source, order, **options), Request(order, method, algorithm, generator))


def run(folder, job):
    return api.run(job.system, job.request, Settings(workdir=folder, workers=1))


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def claim_workfolder(folder, job):
    with open_workfolder(folder, job):
        pass


def assert_refused(folder, job, message):
    before = contents(folder)
    for attempt in (check_workfolder, claim_workfolder, run):
        with pytest.raises(InputError, match=message):
            attempt(folder, job)
    assert contents(folder) == before


def test_a_job_keeps_its_subspace():
    system = build_system("rabi", 2, subspace="a<=1")
    job = Job(system, Request(2, "schrieffer-wolff"))
    assert Job.from_json(job.to_json()) == job
    assert job.conflict(Job(build_system("rabi", 2, subspace="a=0"), job.request)) == "subspace"


def test_a_job_survives_json():
    original = job(generator=True, observables={"x": "q1"}, resonances=[(2, -1)])
    assert Job.from_json(json.loads(json.dumps(original.to_json()))) == original
    for damaged in ({}, [], {"request": {"order": "3"}, "system": original.to_json()["system"]}):
        with pytest.raises(InputError, match="damaged"):
            Job.from_json(damaged)


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"source": H + " + alpha^3*q1^4"}, "Hamiltonian"),
        ({"source": "quartic"}, "Hamiltonian"),
        ({"method": "magnus"}, "method"),
        ({"resonances": [(2, -1)]}, "resonances"),
        ({"classical": True}, "(Hamiltonian|choice of classical)"),
        ({"uniqueness": "q1^2"}, "uniqueness"),
    ],
)
def test_another_job_is_refused(change, difference, tmp_path):
    run(tmp_path, job())
    assert_refused(tmp_path, job(**change), f"belongs to another job.*in its {difference}")


def test_a_low_order_does_not_make_the_folder_forget_its_hamiltonian(tmp_path):
    claim_workfolder(tmp_path, job(4))
    claim_workfolder(tmp_path, job(2))
    assert_refused(tmp_path, job(4, H + " + alpha^4*q1^4"), "another job")


@pytest.mark.parametrize("name", ["thesis.tex", "job.json", "result.json"])
def test_a_foreign_folder_is_refused(name, tmp_path):
    (tmp_path / name).write_text('{"mine": 1}')
    assert_refused(tmp_path, job(), f"not a work folder.*{name}")


def test_a_file_is_refused(tmp_path):
    (tmp_path / "file").touch()
    assert_refused(tmp_path / "file", job(), "cannot use .* as a work folder")


def test_a_newer_format_is_refused(tmp_path):
    claim_workfolder(tmp_path, job())
    (tmp_path / "job.json").write_text('{"format": "kato-form-work/3"}')
    assert_refused(tmp_path, job(), "has the format kato-form-work/3")


def test_a_folder_in_use_is_refused(tmp_path):
    with open_workfolder(tmp_path, job()):
        assert read_state(tmp_path).user
        assert_refused(tmp_path, job(), "in use")
    assert not user_of(tmp_path)


def test_asking_for_the_state_never_turns_a_run_away(tmp_path):
    the_job, done = job(), threading.Event()

    def pester():
        while not done.wait(0.0001):
            user_of(tmp_path)

    onlooker = threading.Thread(target=pester)
    onlooker.start()
    try:
        for _ in range(100):
            claim_workfolder(tmp_path, the_job)
    finally:
        done.set()
        onlooker.join()
    assert read_state(tmp_path).job == the_job


def test_a_submission_may_come_first(tmp_path):
    (tmp_path / "cluster").mkdir()
    (tmp_path / "submission.json").touch()
    claim_workfolder(tmp_path, job())
    state = read_state(tmp_path)
    assert (state.complete, state.finished_order, state.progress) == (False, None, None)


def test_a_lower_result_never_passes_for_a_higher_one(tmp_path):
    low = run(tmp_path, job(2))
    assert read_state(tmp_path).complete
    claim_workfolder(tmp_path, job(4))
    assert not read_state(tmp_path).complete
    assert not (tmp_path / "result.json").exists()
    assert load(tmp_path / "result-order-2.json") == low


def test_a_superseded_result_goes_and_a_richer_one_stays(tmp_path):
    run(tmp_path, job(2))
    rich = run(tmp_path, job(4, generator=True, algorithm="flow"))
    assert [path.name for path in tmp_path.glob("result*")] == ["result.json"]
    with pytest.warns(KatoFormWarning, match="kept as .*result-order-4.json"):
        plain = run(tmp_path, job(4))
    with pytest.warns(KatoFormWarning, match="kept as .*result-order-4-2.json"):
        run(tmp_path, job(3))
    assert load(tmp_path / "result-order-4.json") == rich
    assert load(tmp_path / "result-order-4-2.json") == plain
    assert load(tmp_path).order == 3


def test_a_damaged_job_file_loses_nothing(tmp_path):
    first = run(tmp_path, job())
    (tmp_path / "job.json").write_text('{"format": "kato-f')
    with pytest.warns(KatoFormWarning) as caught:
        again = run(tmp_path, job())
    assert "job.json is damaged" in str(caught[0].message)
    assert again == first == load(tmp_path / "result-order-3.json")
    assert again.provenance["reused_steps"] == again.provenance["steps"]


def test_the_latest_partial_result_becomes_readable(tmp_path):
    results = [run(None, job(order)) for order in (1, 2, 3)]
    with open_workfolder(tmp_path, job(4)) as folder:
        for result in results:
            folder.save_partial(result)
        eventually(lambda: read_state(tmp_path).finished_order == 3)
    with open_workfolder(tmp_path, job(4)) as folder:
        folder.save_partial(results[0])
    assert load(tmp_path).hamiltonian == results[2].hamiltonian
    assert not read_state(tmp_path).complete
