"""What to compute for a system."""

from dataclasses import dataclass

METHODS = ("kato", "van-vleck", "magnus")
ALGORITHMS = ("auto", "explicit", "triangle", "projector", "flow", "hypervirial")


@dataclass(frozen=True)
class Request:
    """A method fixes the result; an algorithm is a way to compute Kato's."""

    order: int
    method: str = "kato"
    algorithm: str = "auto"
    generator: bool = False
