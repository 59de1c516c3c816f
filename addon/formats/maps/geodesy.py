"""Converts WGS 84 latitude and longitude to metres east, north and up of an origin."""

import numpy as np

from ...core.numeric.vectors import Array
from ..common.records import Origin

# WGS 84's ellipsoid. The radius is in metres.
_EQUATORIAL_RADIUS = 6_378_137.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
# UTM's scale on a zone's middle meridian, and the metres that it adds to keep coordinates positive.
_UTM_SCALE = 0.9996
_FALSE_EASTING = 5e5
_FALSE_NORTHING_IN_SOUTH = 1e7


def earth_centred(places: Array) -> Array:
    """Converts latitudes, longitudes and heights to metres from the centre of the Earth."""
    latitude, longitude = np.radians(places[..., :2]).T
    height = places[..., 2]
    sine = np.sin(latitude)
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
    offsets = earth_centred(places) - earth_centred(np.array(origin))
    return np.einsum("nj,ij->ni", offsets, np.array([east, np.cross(up, east), up]))


def from_utm(metres: Array, zone: int, is_south: bool) -> Array:
    """Converts (n, 2) eastings and northings to latitudes and longitudes, by Krüger's series."""
    n = _FLATTENING / (2 - _FLATTENING)
    radius = _UTM_SCALE * _EQUATORIAL_RADIUS / (1 + n) * (1 + n**2 / 4 + n**4 / 64)
    east_of_meridian = metres[:, 0] - _FALSE_EASTING
    north_of_equator = metres[:, 1] - _FALSE_NORTHING_IN_SOUTH if is_south else metres[:, 1]
    plane = (north_of_equator + 1j * east_of_meridian) / radius
    betas = (n / 2 - 2 * n**2 / 3 + 37 * n**3 / 96, n**2 / 48 + n**3 / 15, 17 * n**3 / 480)
    sphere = plane - sum(beta * np.sin(2 * k * plane) for k, beta in enumerate(betas, 1))
    conformal = np.arcsin(np.sin(sphere.real) / np.cosh(sphere.imag))
    deltas = (2 * n - 2 * n**2 / 3 - 2 * n**3, 7 * n**2 / 3 - 8 * n**3 / 5, 56 * n**3 / 15)
    latitude = conformal + sum(
        delta * np.sin(2 * k * conformal) for k, delta in enumerate(deltas, 1)
    )
    east = np.arctan2(np.sinh(sphere.imag), np.cos(sphere.real))
    meridian = 6 * zone - 183
    return np.c_[np.degrees(latitude), meridian + np.degrees(east)]


def from_web_mercator(metres: Array) -> Array:
    """Converts (n, 2) x and y of a web map to latitudes and longitudes."""
    x, y = metres.T / _EQUATORIAL_RADIUS
    return np.degrees(np.c_[np.arctan(np.sinh(y)), x])
