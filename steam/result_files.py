"""The names of the files that a run writes."""

GRID = "emissions.nc"
VESSELS_CSV = "vessels.csv"
VESSELS_PARQUET = "vessels.parquet"
SUMMARY = "summary.json"
ALL = (GRID, VESSELS_CSV, VESSELS_PARQUET, SUMMARY)
LEGS = "legs.parquet"  # on request

FORMAT_VERSION = 1  # of all of them together
