"""The errors and warnings that users see. Each message names the cause and the place."""


class KatoFormError(Exception):
    """The base of every error that kato-form raises on purpose."""


class InputError(KatoFormError, ValueError):
    """A Hamiltonian, a file or an option that cannot be used."""


class FormError(KatoFormError):
    """FORM is missing, or it failed."""


class KatoFormWarning(UserWarning):
    """The result is exact, but may not mean what its user hopes."""
