"""Exact high-order block-diagonalization of perturbed quantum Hamiltonians, in FORM."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kato_form.version import __version__

# Names load on first use, so that the command line starts at once.
_HOMES = {
    "block_diagonalize": "api",
}

if TYPE_CHECKING:
    from kato_form.api import block_diagonalize

__all__ = ["__version__", "block_diagonalize"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'kato_form' has no attribute {name!r}")
    return getattr(import_module(f"kato_form.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
