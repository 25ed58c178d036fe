"""The factor tables that ship with the package. Each names its sources in its first lines."""

import csv
from importlib import resources


def read_table(name: str) -> list[dict[str, str]]:
    lines = resources.files(__package__).joinpath(name).read_text("utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def profile_names() -> list[str]:
    """The speciation profiles of `export`: each is a table profile_NAME.csv."""
    stems = (each.name.removesuffix(".csv") for each in resources.files(__package__).iterdir())
    return sorted(stem.removeprefix("profile_") for stem in stems if stem.startswith("profile_"))
