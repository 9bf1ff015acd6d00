"""What to compute for a system."""

from dataclasses import dataclass

METHODS = ("kato", "van-vleck", "magnus")
ALGORITHMS = ("auto", "explicit", "triangle", "projector", "flow", "hypervirial")
SUPEROPERATORS = ("P", "S", "L", "L1", "L_H", "P_H", "S_H", "D_H", "U", "V")
FORMULAS = ("generator", "hamiltonian", "projector", "pseudoinverse", "nilpotent")


@dataclass(frozen=True)
class Request:
    """A method fixes the result; an algorithm is a way to compute Kato's."""

    order: int
    method: str = "kato"
    algorithm: str = "auto"
    generator: bool = False
