"""A projector table goes on from the last row that it saved."""

import random
import re
import shutil
from dataclasses import replace

import pytest
from support import DATA
from toy_programs import DEBIAN_TFORM, form_log, needs_parform, needs_tform, program, run

from kato_form import api, block_diagonalize, load
from kato_form.errors import KatoFormWarning
from kato_form.form.checkpoints import Checkpoints
from kato_form.form.settings import Settings
from kato_form.input.loading import build_system
from kato_form.programs.request import Request

TWO_MODES = "(p1^2 + {}*q1^2)/2 + (p2^2 + q2^2)/2 + alpha*(q1^2*q2 + q2^3)"
LONG = 7**200  # FORM breaks such a number over several lines
SYSTEMS = {
    "root": TWO_MODES.format(2),
    "symbol": TWO_MODES.format("w^2"),
    "gaps apart": "u*N(a1) + v*N(a2) + w*N(a3) + alpha*(a1†*a2 + a2†*a3 + a1 + h.c.)",
    "two orders": "(p^2 + q^2)/2 + alpha*q^3 + alpha^2*q^4",
    "long numbers": ([0, 1, 3], [[0, LONG, LONG], [LONG, LONG, 2 * LONG], [LONG, 2 * LONG, 0]]),
}


def project(system, order, workdir, on_progress=None, **options):
    settings = Settings(**{"workers": 1, "workdir": workdir, "save_every": 0, **options})
    request = Request(order, algorithm="projector")
    return api.run(build_system(system, order), request, settings, on_progress).hamiltonian


@pytest.fixture
def snapshots(tmp_path, monkeypatch):
    """The checkpoints as a kill would have left them, after each row of the last table."""
    found, seal = {}, Checkpoints.seal_midway

    def seal_and_copy(self, key, row, version):
        is_whole = seal(self, key, row, version)
        if self.folder.parent.name == "whole":
            found[int(row)] = tmp_path / f"{key}-{row}"
            shutil.copytree(self.folder, found[int(row)] / "checkpoints")
            (found[int(row)] / "kato-form.lock").touch()
        return is_whole

    monkeypatch.setattr(Checkpoints, "seal_midway", seal_and_copy)
    return found


def rows_computed(workdir):
    return [int(row) - 1 for row in re.findall(r"^@midway \w+ (\d+)", form_log(workdir), re.M)]


@pytest.mark.parametrize(
    "options",
    [
        {"workers": 2},
        pytest.param({"form": DEBIAN_TFORM}, marks=needs_tform),
        pytest.param({"mpi_ranks": 3}, marks=needs_parform),
    ],
    ids=str,
)
def test_a_table_goes_on_to_the_published_terms(options, snapshots, tmp_path):
    expected = load(DATA / "henon-kato-12.json").hamiltonian.truncated(8)
    assert project("henon", 8, tmp_path / "whole") == expected
    for row in range(2, 9) if "workers" in options else [5]:
        assert project("henon", 8, snapshots[row], **options) == expected
        assert rows_computed(snapshots[row]) == list(range(row, 8))
        assert not list(snapshots[row].rglob("*midway*"))


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_kind_of_coefficient_is_saved(name, snapshots, tmp_path):
    expected = block_diagonalize(SYSTEMS[name], 4, algorithm="flow", workers=1).hamiltonian
    assert project(SYSTEMS[name], 4, tmp_path / "whole") == expected
    row = random.Random(name).choice([3, 4])
    assert project(SYSTEMS[name], 4, snapshots[row]) == expected
    assert rows_computed(snapshots[row]) == list(range(row, 4))


def test_a_damaged_row_starts_its_table_again(snapshots, tmp_path):
    expected = project("henon", 4, tmp_path / "whole")
    [path] = snapshots[3].rglob("*midway*")
    path.write_text(path.read_text().replace('"3"', '"2"'))
    with pytest.warns(
        KatoFormWarning, match=r"midway.step \(Projector table, order 4\) is damaged"
    ):
        assert project("henon", 4, snapshots[3]) == expected
    assert rows_computed(snapshots[3]) == [1, 2, 3]


def test_a_saved_row_counts_as_progress_though_no_step_ends(tmp_path, monkeypatch):
    def stop_at_progress(progress):
        if progress.has_advanced:
            raise InterruptedError(progress.finished_steps)

    project("henon", 2, tmp_path)
    monkeypatch.setattr(Checkpoints, "seal", lambda *_: False)
    with pytest.raises(InterruptedError, match="3"):
        project("henon", 4, tmp_path, stop_at_progress)


def test_form_is_reminded_by_the_clock_on_the_wall(tmp_path):
    idle = (
        "#$isDue = 0;\n#do n = 1, 2000\n#if `$isDue' == 0\n#system sleep 0.02\n"
        "#include- `REMINDER'\n#endif\n#enddo\nLocal E# = `$isDue';"
    )
    toy = program(idle)
    toy = replace(toy, steps=(replace(toy.steps[0], resume="*\n"),))
    assert run(toy, workdir=tmp_path, save_every=0.2)[0] == ["1"]


def test_a_short_table_saves_nothing(tmp_path):
    block_diagonalize("henon", 6, workdir=tmp_path)
    assert rows_computed(tmp_path) == []
