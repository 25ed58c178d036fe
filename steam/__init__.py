"""Ship fuel use and exhaust from AIS, by the STEAM model.

The names here are the whole public API. Submodules, and the packages `ingest`, `grids` and
`kernels`, may change in any release.
"""

from kernels.errors import InputError
from steam.api import Result, run
from steam.comparison import compare
from steam.efficiency import cii, eexi
from steam.exporting import export
from steam.guidebook import inventory
from steam.miles import routes
from steam.result_tables import Inventory
from steam.version import __version__

__all__ = [
    "InputError",
    "Inventory",
    "Result",
    "__version__",
    "cii",
    "compare",
    "eexi",
    "export",
    "inventory",
    "routes",
    "run",
]
