"""Solves for the motion of a damped spring, from evenly spaced samples of the force on it."""

import numpy as np

from .vectors import Array

# A spring counts as settled once its swing has fallen by this power of e.
_SETTLED = 9.0
# The forces are padded with so many settling times, so that the end does not wrap onto the start.
_PADDING = 1.5


def settling_seconds(frequency: float, damping: float) -> float:
    """Gives the time that a spring takes to come to rest. frequency is in hertz."""
    slowest_share = damping - np.sqrt(max(damping**2 - 1, 0.0))
    return float(_SETTLED / (2 * np.pi * frequency * slowest_share))


def response(
    forces: Array, seconds_apart: float, frequency: float, damping: float, periodic: bool
) -> Array:
    """Gives x for x'' + 2ζωx' + ω²x = forces, along the last axis, by the Fourier transform.

    The spring starts at rest. With periodic, the forces are instead one period of many.
    """
    count = forces.shape[-1]
    omega = 2 * np.pi * frequency
    if periodic:
        size = count
    else:
        padding = int(_PADDING * settling_seconds(frequency, damping) / seconds_apart) + 1
        size = 1 << (count + padding).bit_length()
    rates = 2 * np.pi * np.fft.rfftfreq(size, seconds_apart)
    spectrum = np.fft.rfft(forces, size) / (omega**2 - rates**2 + 2j * damping * omega * rates)
    return np.fft.irfft(spectrum, size)[..., :count]
