"""Where a ship is: the rules in force there, the nearest port and coast, and the way round land."""

from steam.geography.parameters import GeographyParameters
from steam.geography.places import Places
from steam.geography.router import GapRouter

__all__ = ["GapRouter", "GeographyParameters", "Places"]
