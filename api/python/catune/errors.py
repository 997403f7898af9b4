"""catune's exceptions."""
from collections.abc import Iterator
from contextlib import contextmanager


class Error(RuntimeError):
    """A command or a collective call failed. The text is the cause that catune would print."""


class UsageError(Error, ValueError):
    """Bad input: a key, an option or a file."""


@contextmanager
def own_errors() -> Iterator[None]:
    """Around a call of C++, whose exceptions arrive as Python's built-in ones."""
    try:
        yield
    except ValueError as error:
        raise UsageError(str(error)) from None
    except RuntimeError as error:
        raise Error(str(error)) from None
