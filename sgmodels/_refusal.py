"""The error by which a result declines an attribute."""


class UnavailableError(NotImplementedError, AttributeError):
    """Raised for a quantity that a kind of fit does not have.

    It is an AttributeError too, so that ``hasattr`` answers False.
    """
