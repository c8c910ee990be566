"""The exception that tells a user's mistake from a fault of ours."""


class InputError(ValueError):
    """A value or a file that the user gave is at fault, and the message says how.

    The command prints the message and exits with status 2. Any other ``ValueError`` is a bug.
    """
