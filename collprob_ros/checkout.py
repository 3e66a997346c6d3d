"""A Python that is started in the checkout imports that, and not the installed package."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path


def require_compiled_modules() -> None:
    """Raises ImportError, with the remedies, in a checkout that is not compiled for this Python."""
    package = Path(__file__).parent
    if not (package.parent / "setup.py").exists():
        return
    for source in package.rglob("*.pyx"):
        if not any(source.with_suffix(suffix).exists() for suffix in EXTENSION_SUFFIXES):
            raise ImportError(
                f"Python has imported the checkout {package.parent}, where {source.name} is not compiled. "
                "Change to another folder to use the installed package, or compile it in place with "
                "`make install` or `pip install -e .`"
            )
