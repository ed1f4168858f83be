"""The example instances that are installed with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def example_paths() -> list[Path]:
    """The files of the four generated 10-order instances."""
    # A wheel holds them inside the package; a checkout has them beside it.
    installed = _PACKAGE / "instances" / "generated"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "instances" / "generated"
    return sorted(folder.glob("*.json"))
