"""Where other algorithms apply, Bloch's recursion must give their terms."""

import pytest

import kato_form

pytestmark = pytest.mark.filterwarnings("ignore::kato_form.KatoFormWarning")

COUPLING = [[1, "I", 2, "g"], ["-I", 0, "1/3", 1], [2, "1/3", -1, "2*I"], ["g", 1, "-2*I", 0]]
SECOND = [[0, 1, 0, 1], [1, 2, 1, 0], [0, 1, 0, 3], [1, 0, 3, 0]]
PROBE = [[0, 1, 0, 0], [0, 0, 2, 0], [0, 0, 1, "I"], [3, 0, 0, 0]]
MIXTURE = "b†*b + sz/2 + 2*Jz + N(c1) - 2*N(c2) + alpha*(sx*(b + b†) + Jx*sy + (c1†*c2*b + h.c.))"
MODES = {"b": "boson", "s": "qubit", "J": "spin 1", "c1,c2": "fermion"}
SYSTEMS = {
    "resonant": ("henon", 2, "q1", {}),
    "hbar": (
        "p^2/2 + 2*q^2 + alpha*q^3 + alpha^2*hbar*p^2*q^2/2 + alpha^2*hbar*q^2*p^2/2",
        4,
        "p",
        {},
    ),
    "detuned": ("2.01*ad1*a1 + ad2*a2 + alpha*q1*q2^2", 3, "a2", {"resonances": [(1, -2)]}),
    "symbolic": ("w1*ad1*a1 + w2*ad2*a2 + alpha*(g*ad1^2*a2 + conj(g)*a1^2*ad2)", 4, "a1", {}),
    "mass": ("p^2/(2*m) + m*w^2*q^2/2 + alpha*q^3", 3, "q", {}),
    "irrational": ("(p1^2 + 2*q1^2 + p2^2 + 3*q2^2)/2 + alpha*q1*q2^2", 2, "q2", {}),
    "degenerate matrix": (([0, 0, 1, "w"], COUPLING, SECOND), 3, PROBE, {}),
    "blocks": (([0, "1/7", 2, 3], COUPLING, SECOND), 4, PROBE, {"blocks": [0, 0, 1, 1]}),
    "mixture": (MIXTURE, 2, "c1*sx + b", {"modes": MODES}),
    "detuned mixture": (
        "w*a†*a + W*sz/2 + g*sx*(a + a†)",
        3,
        "sm",
        {"small": "g", "resonances": ["a=s"]},
    ),
}


def everything(system, order, probe, options, **choice):
    probes = {"observables": {"F": probe}, "integrals": {"F": probe}}
    result = kato_form.block_diagonalize(
        system, order, generator=True, workers=1, **probes, **options, **choice
    )
    assert result.algorithm == choice.get("algorithm", result.algorithm)
    return result.hamiltonian, result.generator, result.observables, result.integrals


@pytest.mark.parametrize("name", SYSTEMS)
def test_bloch_equals_flow(name):
    case = SYSTEMS[name]
    assert everything(*case, algorithm="bloch") == everything(*case, algorithm="flow")


@pytest.mark.parametrize(
    "case",
    [
        SYSTEMS["blocks"],
        (([0, 0, "w", "w"], COUPLING, SECOND), 5, PROBE, {}),
        ("W*sz/2 + 0*a†*a + alpha*(sx*(a + a†) + sz*a†*a + sy)", 4, "a*sx", {}),
    ],
)
def test_least_action_equals_magnus_with_two_blocks(case):
    assert everything(*case, method="schrieffer-wolff") == everything(*case, method="magnus")


def test_rows_as_a_subspace_are_one_of_two_blocks():
    system = ([0, 2, "1/7", 3], COUPLING, SECOND)
    options = {"observables": {"F": PROBE}, "parameters": {"g": 2}}
    whole = kato_form.block_diagonalize(system, 4, blocks=[0, 1, 0, 1], **options)
    part = kato_form.block_diagonalize(system, 4, subspace="0,2", **options)
    for n in range(5):
        assert part.hamiltonian[n].to_sympy() == whole.hamiltonian[n].to_sympy()[::2, ::2]
        assert part.observables["F"][n].to_sympy() == whole.observables["F"][n].to_sympy()[::2, ::2]
