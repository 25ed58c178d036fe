"""What `--grid` can name: a coordinate system, or a model's file that fixes the whole raster."""

import re

ROTATED = "rotated:"
_SYSTEM = re.compile(
    rf"\s*({ROTATED}|(EPSG|ESRI|IGNF|OGC|urn):|\+?(proj|init)=|\+|[A-Z_]+\s*\[\s*\"|\{{|\d+\s*$)",
    re.I,
)


def names_a_system(spec: str) -> bool:
    """Anything else is a path."""
    return bool(_SYSTEM.match(spec))
