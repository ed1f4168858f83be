"""The hardware and software that a measurement was made on."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from jobprp_milp.settings import core_count

_PACKAGES = ("jobprp-milp", "numpy", "numba", "scipy", "pyomo", "highspy", "gurobipy")


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the installed packages that results depend on."""
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def hardware() -> str:
    """The processor, the cores that this process may use, and the operating system."""
    return f"{_processor()}, {core_count()} cores, {platform.system()} {platform.machine()}"


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
