"""The unknowns of which scalars are rational functions."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple


class Variable(NamedTuple):
    """A real or complex parameter, the conjugate of a complex one, a constant, a function's value
    that has no closed form, such as cos(phi) or exp(1), or a boson's number operator."""

    # Sets the order of variables, and so of the terms that are printed. It is never parsed.
    sort_key: str
    kind: Literal["real", "complex", "conjugate", "constant", "call", "quanta"]
    # Of the parameter, the constant, the function or the mode.
    name: str
    # For a call: a real Scalar.
    argument: Any = None

    @staticmethod
    def quanta(name: str) -> Variable:
        # The last of all characters puts it after every parameter, as in U*N(a).
        return Variable(f"\U0010ffff{name}", "quanta", name)

    def __hash__(self) -> int:
        # Hashing a call's argument would be slow.
        return hash(self.sort_key)

    @property
    def is_complex(self) -> bool:
        return self.kind in ("complex", "conjugate")

    @property
    def has_unknown_sign(self) -> bool:
        """Real parameters have a sign: they are taken to be positive wherever it matters."""
        return self.is_complex or (self.kind == "call" and self.name != "exp")

    def conjugate(self) -> Variable:
        if self.kind == "complex":
            return Variable(f"{self.name}*", "conjugate", self.name)
        return Variable(self.name, "complex", self.name) if self.kind == "conjugate" else self


PI = Variable("pi", "constant", "pi")
