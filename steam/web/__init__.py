"""The look and the map that pages share. None of it needs a network."""

from importlib import resources


def read_asset(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text("utf-8")
