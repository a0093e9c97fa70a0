"""Errors that a user can mend. Their messages give the cause and the remedy."""


class SparecastError(Exception):
    """Something outside the program went wrong, such as a busy port or a full disk."""


class InputError(SparecastError):
    """A configuration, file or request cannot be used at all."""
