"""What the package raises and warns of."""

from collections.abc import Sequence


class JobprpError(Exception):
    """A fault that the user can mend. The message names the cause and the remedy."""


class InputError(JobprpError, ValueError):
    """A file, an instance or a setting is wrong."""


class TooLargeError(JobprpError):
    """The input is beyond a stated limit on size."""


class SolverError(JobprpError):
    """A solver is missing, is not licensed for the model, or gave no plan."""


class InputWarning(UserWarning):
    """The input was read, but may not mean what its author thinks."""


def some(items: Sequence[str], most: int = 10) -> str:
    """A list for a message, cut off after `most` items."""
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
