"""Ground states that lie far from that of H0."""

from itertools import product

import numpy as np
import pytest

from kato_form import KatoFormWarning, block_diagonalize, levels
from kato_form.analysis import spectrum

pytestmark = pytest.mark.filterwarnings("error::kato_form.KatoFormWarning")

JC = "a†a + sz/2 + g*(a†sm + h.c.)"
RING = "sum(j, 1, 10, sz[j] + g*sz[j]*sz[j%10 + 1])"


def lowest(text, g, count, modes=None):
    result = block_diagonalize(text, 2, small="g", modes=modes)
    return [level.energy for level in levels(result, parameters={"g": g}, count=count)]


def test_jaynes_cummings_at_strong_coupling():
    expected = sorted(n - 0.5 - 6 * n**0.5 for n in range(50))
    assert lowest(JC, 6, 3) == pytest.approx(expected[:3])


def test_tavis_cummings_at_strong_coupling():
    def bottom(total):
        k = np.arange(min(total, 4))
        hops = 3 * np.sqrt((total - k) * (k + 1) * (4 - k))
        return total - 2 + np.linalg.eigvalsh(np.diag(hops, -1))[0]

    found = lowest("a†a + Jz + g*(a†Jm + h.c.)", 3, 1, {"J": "spin 2"})
    assert found == pytest.approx([min(map(bottom, range(99)))])


def test_a_ladder_that_starts_high_and_falls():
    text = "a†a + 20.5*N(s) + g*N(s)*(N(a)^2 - 13*N(a))"
    assert lowest(text, 1, 1) == pytest.approx([20.5 - 36])


def test_shifts_that_overturn_the_order_of_many_states():
    spins = np.array(list(product((-1, 1), repeat=10)))
    energies = np.sort((spins + 0.6 * spins * np.roll(spins, 1, axis=1)).sum(axis=1))
    with pytest.warns(KatoFormWarning, match="the error is") as caught:
        assert lowest(RING, "0.6", 3, {"s1..s10": "qubit"}) == pytest.approx(energies[:3])
    assert not any("missing" in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("limit", "text", "modes"), [("_MOST_FALLS", JC, None), ("_BUDGET", RING, {"s1..s10": "qubit"})]
)
def test_a_search_that_is_cut_short_says_so(monkeypatch, limit, text, modes):
    monkeypatch.setattr(spectrum, limit, 2)
    with pytest.warns(KatoFormWarning) as caught:
        lowest(text, 6, 1, modes)
    assert any("lower levels may be missing" in str(warning.message) for warning in caught)
