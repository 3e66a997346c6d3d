"""Where the package's own data files are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def shared(folder: str) -> Path:
    """The folder `config`, `examples` or `msg`: installed with the package, or in its source tree."""
    installed = _PACKAGE / "share" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder
