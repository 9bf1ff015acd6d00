"""What to compute for a system."""

from dataclasses import dataclass

from kato_form.programs.algorithms import TABLE

METHODS = tuple(dict.fromkeys(x.method for x in TABLE))
ALGORITHMS = ("auto", *(x.name for x in TABLE if x.method == "kato"))
SUPEROPERATORS = ("P", "S", "L", "L1", "L_H", "P_H", "S_H", "D_H", "U", "V")
FORMULAS = ("generator", "hamiltonian", "projector", "pseudoinverse", "nilpotent")


@dataclass(frozen=True)
class Request:
    """A method fixes the result; an algorithm is a way to compute Kato's."""

    order: int
    method: str = "kato"
    algorithm: str = "auto"
    generator: bool = False
    # Significant digits in floating point, or None for exact arithmetic.
    digits: int | None = None
