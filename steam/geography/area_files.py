"""A user's own areas, from GeoJSON."""

import difflib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ingest.sheets import snake_case
from kernels.errors import InputError, unreadable
from steam.geography.areas import RULE_NAMES, Area, Rule, read_rules
from steam.geography.rows import Row

_LON_LAT_SYSTEMS = re.compile(r"CRS:?8[34]|\b(4326|4258|4269)\b")  # WGS 84, ETRS89 and NAD83
_LIKE_A_RULE = re.compile(r"(sulphur|sox|nox|tier).*|(valid_)?(from|to)|(start|end)(_date)?")
_EXPORT = "Export the layer as GeoJSON, in UTF-8 and in longitude and latitude (EPSG:4326)."


def read_areas(path: str, eca_limits: Sequence[Rule]) -> list[Area]:
    areas = []
    for number, feature in enumerate(_features(path, _parse(path)), 1):
        properties = _properties(feature, f"{path}, feature {number}")
        rules = read_rules(properties, eca_limits)
        if not rules:
            raise InputError(
                f"{properties.origin}: sets no rule. Give it the property sulphur_pct, "
                'sulphur_from or tier3_from, such as "properties": {"sulphur_pct": 0.1}.'
            )
        areas += [Area(shape, rules) for shape in _shapes(feature, properties.origin)]
    return areas


def _parse(path: str) -> Any:
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error
    try:
        # Only names can hold more than ASCII, so a wrong code page changes no result.
        return json.loads(content.decode(json.detect_encoding(content), "replace").rstrip("\x1a"))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: is not valid JSON ({error.msg}). {_EXPORT}"
        ) from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply to be GeoJSON. {_EXPORT}") from error


def _features(path: str, document: Any) -> list[dict[str, Any]]:
    if not isinstance(document, dict) or "type" not in document:
        raise InputError(f"{path}: is not GeoJSON. {_EXPORT}")
    if document.get("crs") and not _LON_LAT_SYSTEMS.search(str(document["crs"])):
        raise InputError(f"{path}: names another coordinate system. {_EXPORT}")
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not (isinstance(features, list) and features and all(isinstance(f, dict) for f in features)):
        raise InputError(f"{path}: holds no list of features. Draw at least one polygon.")
    return features


def _properties(feature: dict[str, Any], origin: str) -> Row:
    """Other properties are passed over, unless they look like a slip for one of ours."""
    given = feature.get("properties")
    pairs = given.items() if isinstance(given, dict) else ()
    values = {snake_case(name).replace("sulfur", "sulphur"): value for name, value in pairs}
    properties = Row(values, f"{origin} ({values['name']})" if values.get("name") else origin)
    unused = [name for name in RULE_NAMES if name not in values]
    for name in values:
        meant = difflib.get_close_matches(name, unused, 1, cutoff=0.75)
        if name not in RULE_NAMES and (meant or _LIKE_A_RULE.fullmatch(name)):
            cure = f"perhaps {meant[0]}" if meant else f"to one of {', '.join(RULE_NAMES)}"
            raise properties.error(name, f"is not a known property. Remove or rename it, {cure}")
    return properties


def _shapes(feature: dict[str, Any], origin: str) -> Iterator[Any]:
    """Each polygon by itself, since the parts of a drawn area often overlap."""
    import shapely
    from shapely.affinity import translate

    for polygon in _polygons(feature.get("geometry"), origin):
        _check_outline(polygon, origin)
        for turn_deg in (-360, 0, 360):
            part = translate(polygon, turn_deg) & shapely.box(-180, -90, 180, 90)
            if part.area > 0:
                yield shapely.MultiPolygon([p for p in shapely.get_parts(part) if p.area > 0])


def _polygons(geometry: Any, origin: str) -> list[Any]:
    import shapely

    try:
        parts = shapely.get_parts(shapely.get_parts(shapely.from_geojson(json.dumps(geometry))))
    except shapely.errors.ShapelyError as error:
        raise InputError(
            f"{origin}: its geometry cannot be read ({str(error).strip()}). "
            "Give a Polygon: rings of [longitude, latitude] that end where they begin."
        ) from error
    if not len(parts) or any(part.geom_type != "Polygon" or part.is_empty for part in parts):
        raise InputError(f"{origin}: is not an area. Give a Polygon or a MultiPolygon.")
    return list(parts)


def _check_outline(polygon: Any, origin: str) -> None:
    import shapely

    lon_deg, lat_deg = shapely.get_coordinates(polygon.exterior).T
    if not (np.all(np.abs(lon_deg) <= 360) and np.all(np.abs(lat_deg) <= 90)):
        raise InputError(f"{origin}: its points are not [longitude, latitude]. {_EXPORT}")
    steps_deg = np.abs(np.diff(lon_deg))
    if np.any((steps_deg > 180) & (steps_deg != 360)):
        raise InputError(
            f"{origin}: a side spans more than 180 degrees. Add a point along it or, to cross "
            "the antimeridian, let longitudes run on past 180."
        )
    if not polygon.is_valid:
        raise InputError(
            f"{origin}: is not a valid polygon ({shapely.is_valid_reason(polygon)}). "
            "Mend its outline there."
        )
