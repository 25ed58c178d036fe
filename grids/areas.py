"""The areas of cells that are known by their corners."""

import numpy as np


def quadrilateral_areas_m2(
    lon_deg: np.ndarray, lat_deg: np.ndarray, radius_m: float, eccentricity2: float
) -> np.ndarray:
    """From the corners of a grid, on an ellipsoid with this equatorial radius."""
    q_pole = float(_authalic_q(np.array(1.0), eccentricity2))
    z = _authalic_q(np.sin(np.radians(lat_deg)), eccentricity2) / q_pole
    # Near a pole, only the cosine itself keeps its digits.
    across = np.sqrt(np.maximum(1 - z * z, 0)) if eccentricity2 else np.cos(np.radians(lat_deg))
    lon = np.radians(lon_deg)
    points = np.stack([across * np.cos(lon), across * np.sin(lon), z])
    first, diagonal = points[:, :-1, :-1], points[:, 1:, 1:]
    excess = _excess(first, points[:, :-1, 1:], diagonal) + _excess(
        first, diagonal, points[:, 1:, :-1]
    )
    return excess * radius_m**2 * q_pole / 2


def _authalic_q(sin_lat: np.ndarray, eccentricity2: float) -> np.ndarray:
    """Leads to the sphere of equal areas; eq. 3-12 of Snyder (1987)."""
    if not eccentricity2:
        return 2 * sin_lat
    e = np.sqrt(eccentricity2)
    return (1 - eccentricity2) * (
        sin_lat / (1 - eccentricity2 * sin_lat**2) + np.arctanh(e * sin_lat) / e
    )


def _excess(a: np.ndarray, b: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The area of a triangle on the unit sphere (Van Oosterom and Strackee 1983)."""
    volume = (a * np.cross(b - a, c - a, axis=0)).sum(axis=0)
    return 2 * np.arctan2(abs(volume), 1 + (a * b + b * c + c * a).sum(axis=0))
