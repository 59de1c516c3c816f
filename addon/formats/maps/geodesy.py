"""Converts WGS 84 latitude and longitude to metres east, north and up of an origin."""

import numpy as np

from ...core.numeric.vectors import Array
from ..records import Origin

_EQUATORIAL_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def _earth_centred(places: Array) -> Array:
    latitude, longitude = np.radians(places[..., :2]).T
    height, sine = places[..., 2], np.sin(latitude)
    normal = _EQUATORIAL_RADIUS / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis = (normal + height) * np.cos(latitude)
    z = (normal * (1 - _ECCENTRICITY_SQUARED) + height) * sine
    return np.stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), z], axis=-1)


def east_north_up(places: Array, origin: Origin) -> Array:
    """Converts (n, 3) latitudes, longitudes and heights to metres east, north and up of origin."""
    latitude, longitude = np.radians(origin[:2])
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.append(
        np.cos(latitude) * np.array([np.cos(longitude), np.sin(longitude)]), np.sin(latitude)
    )
    offsets = _earth_centred(places) - _earth_centred(np.array(origin))
    return np.einsum("nj,ij->ni", offsets, np.array([east, np.cross(up, east), up]))
