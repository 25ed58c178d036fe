"""Data files that come in other packages."""

import importlib.util
from pathlib import Path

from kernels.errors import InputError


def package_file(package: str, name: str) -> Path:
    """The package is not imported: ours would load far more than is needed, a gigabyte for one."""
    spec = importlib.util.find_spec(package)
    path = Path(spec.origin).parent / name if spec and spec.origin else None
    if path is None or not path.is_file():
        raise InputError(
            f"The package {package} is missing, or has no {name}. "
            "Install steam-ais again, with its dependencies."
        )
    return path
