"""What the formats that list their sources share."""

import numpy as np

from grids.exports.job import Job

SPECIES = ("nox", "sox", "pm25")  # unless others are chosen; each one lengthens the files

_SHIP_HEIGHT_M = 20.0  # the US EPA's for ocean-going ships


def release_heights_m(job: Job) -> np.ndarray:
    """The middle of each layer."""
    if job.grid.layers is None:
        job.warnings.append(
            f"The run has no layers, so every source is at {_SHIP_HEIGHT_M:g} m. To have each "
            "ship near its own height, run with --layers 10,20,30,40,60."
        )
        return np.array([_SHIP_HEIGHT_M])
    edges_m = np.array(job.grid.layers.edges_m)
    return (edges_m[:-1] + edges_m[1:]) / 2
