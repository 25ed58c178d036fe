"""Ship fuel use and exhaust from AIS, by the STEAM model.

The names here are the whole public API. Submodules, and the packages `ingest`, `grids` and
`kernels`, may change in any release.
"""

from kernels.errors import InputError
from steam.api import Result, run
from steam.exporting import export
from steam.version import __version__

__all__ = ["InputError", "Result", "__version__", "export", "run"]
