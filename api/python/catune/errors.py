"""catune's exceptions."""


class Error(RuntimeError):
    """A command or a collective call failed. The text is the cause that catune would print."""


class UsageError(Error, ValueError):
    """Bad input: a key, an option or a file."""
