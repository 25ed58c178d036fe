"""A run's grid as the input of a dispersion model or a GIS.

Each format is a module with `PROFILE` (the name of its usual one, or None for the run's own
species), `needs(grid)` and `write(job)`. One with no profile may narrow its `SPECIES`.
"""

FORMATS = ("hemco", "emep", "silam", "cmaq", "wrfchem", "aermod", "hysplit", "geotiff", "parquet")
