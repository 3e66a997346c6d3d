"""The error that a user can mend."""

_LONGEST_CAUSE = 300  # characters


class InputError(Exception):
    """A file or an argument cannot be used. The text names the file, the field and the cause."""


def printable(text: object) -> str:
    """On one line, with control characters spelt out, so that a name cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(text))


def cause(error: BaseException) -> str:
    """Another library's error, on one short line."""
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split())[:_LONGEST_CAUSE] or type(error).__name__
