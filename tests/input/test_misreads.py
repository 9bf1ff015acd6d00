"""Input that could be read in a way that its author did not mean."""

import numpy as np
import pytest
from support import cli

import kato_form

MORSE = "p^2/2 + D*(1-exp(-a*q))^2"


@pytest.mark.parametrize("values", [{"a": "1/2"}, {}])
@pytest.mark.parametrize("observable", ["ad*a", "a", "2*a", "q*(a + ad)"])
def test_a_name_with_two_meanings_is_refused(observable, values):
    with pytest.raises(kato_form.InputError, match="a could mean an operator or the parameter a"):
        kato_form.block_diagonalize(MORSE, 1, parameters=values, observables={"n": observable})


def test_other_names_with_two_meanings():
    for name, observable in (("x", "x^2"), ("x", "x*p + p*x")):
        with pytest.raises(kato_form.InputError, match=f"{name} could mean an operator"):
            kato_form.block_diagonalize(
                f"(p^2+q^2)/2 + alpha*{name}*q^4", 1, parameters={name: 2},
                observables={"o": observable},
            )  # fmt: skip


def test_a_parameter_with_one_meaning_stays_one():
    found = kato_form.block_diagonalize(
        MORSE, 0, parameters={"a": "1/2"}, observables={"scaled": "a*q", "plain": "q"}
    ).observables
    assert found["scaled"] * 2 == found["plain"] and any(found["plain"])


@pytest.mark.parametrize("spelling", ["a^2†", "a**2†", "a^(2)†", "a²†", "a†^2", "a^2^†", "a^1†a†"])
def test_a_dagger_after_a_power(spelling):
    result = kato_form.block_diagonalize("ad*a", 0, observables={"o": spelling})
    assert dict(result.observables["o"][0].terms) == {(0, (2,), (0,)): 1}


def test_a_dagger_inside_an_exponent_is_refused():
    with pytest.raises(kato_form.InputError, match="a number has no dagger"):
        kato_form.block_diagonalize("ad*a", 0, observables={"o": "a^(2†)"})


def test_a_run_says_how_it_read_its_input(tmp_path):
    path = tmp_path / "result.json"
    source = "(p^2 + w^2*q^2)/2 + g*q^4"
    said = cli("run", "--hamiltonian", source, "--set", "w=2", "--order", 2, "-o", path).stderr
    reading, notes = said.splitlines()
    assert reading.startswith("Read as 1 mode (p, q), with the parameters g, w = 2. ")
    assert "a term of degree d counts as order d - 2" in reading and "is scaled" in notes
    arguments = ["levels", path, "--set", "g=0.01", "--count", 1]
    assert "recovered at alpha = 1" in cli(*arguments, "--alpha", 1).stdout
    assert "alpha is 0.1, not 1" in cli(*arguments, "--alpha", 0.1, "--format", "csv").stderr
    assert cli("run", "--system", "henon", "--order", 2).stderr == (
        "Read as 2 modes (p1, q1, p2, q2), with no parameters. The order is the power of alpha.\n"
    )


@pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")
@pytest.mark.parametrize(("dtype", "accuracy"), [(np.complex128, 1e-11), (np.complex64, 1e-7)])
def test_a_matrix_that_is_hermitian_to_rounding(dtype, accuracy):
    random = np.random.default_rng(1)
    first, second = (random.normal(size=(4, 4)) + 1j * random.normal(size=(4, 4)) for _ in "12")
    free, coupling = (
        (first + first.conj().T).astype(dtype),
        (second + second.conj().T).astype(dtype),
    )
    _, basis = np.linalg.eigh(free)
    rotated = [basis.conj().T @ matrix @ basis for matrix in (free, coupling)]
    assert (rotated[1] != rotated[1].conj().T).any()
    result = kato_form.block_diagonalize(rotated, 3)
    assert "H0 was diagonal only to rounding" in result.system.notes[0]
    assert "H1 was Hermitian only to rounding" in result.system.notes[1]
    exact = np.linalg.eigvalsh(free.astype(complex) + 1e-4 * coupling.astype(complex))
    found = [level.energy for level in kato_form.levels(result, 1e-4)]
    assert found == pytest.approx(exact, abs=30 * accuracy)
    rotated[1][0, 1] += 1e-3
    with pytest.raises(kato_form.InputError, match="H1 is not Hermitian"):
        kato_form.block_diagonalize(rotated, 3)
