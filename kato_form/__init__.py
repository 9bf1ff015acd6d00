"""Exact high-order block-diagonalization of perturbed quantum Hamiltonians, in FORM."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kato_form.errors import FormError, InputError, KatoFormError, KatoFormWarning
from kato_form.version import __version__

if TYPE_CHECKING:
    from kato_form.analysis.bands import spectrum
    from kato_form.analysis.exact import level_series, matrix_element
    from kato_form.analysis.levels import levels
    from kato_form.analysis.plots import plot
    from kato_form.analysis.spectrum import Level
    from kato_form.api import apply, block_diagonalize, connecting_generator, formula
    from kato_form.form.failures import FormTimeoutError
    from kato_form.operators import BosonOperator, MatrixOperator, Operator, Scalar, Series
    from kato_form.results.result import Result
    from kato_form.results.storage import load
    from kato_form.spectroscopy import anharmonic_constants
    from kato_form.verification import verify

# Names load on first use, so that the command line starts at once.
_MODULES = {
    "analysis.bands": ("spectrum",),
    "analysis.exact": ("level_series", "matrix_element"),
    "analysis.levels": ("levels",),
    "analysis.plots": ("plot",),
    "analysis.spectrum": ("Level",),
    "verification": ("verify",),
    "api": ("apply", "block_diagonalize", "connecting_generator", "formula"),
    "form.failures": ("FormTimeoutError",),
    "operators": ("BosonOperator", "MatrixOperator", "Operator", "Scalar", "Series"),
    "results.result": ("Result",),
    "spectroscopy": ("anharmonic_constants",),
    "results.storage": ("load",),
}

__all__ = [
    "BosonOperator",
    "FormError",
    "FormTimeoutError",
    "InputError",
    "KatoFormError",
    "KatoFormWarning",
    "Level",
    "MatrixOperator",
    "Operator",
    "Result",
    "Scalar",
    "Series",
    "__version__",
    "anharmonic_constants",
    "apply",
    "block_diagonalize",
    "connecting_generator",
    "formula",
    "level_series",
    "levels",
    "load",
    "matrix_element",
    "plot",
    "spectrum",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"kato_form.{module}"), name)
    raise AttributeError(f"module 'kato_form' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
