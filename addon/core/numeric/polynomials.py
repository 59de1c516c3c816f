"""Evaluates and solves many polynomials at once.

Coefficients are (degree + 1, n), lowest power first.
"""

import numpy as np

from .vectors import Array, ratio

# A polished root counts as right if its estimated error is below this.
_POLISHED = 1e-12
# The square of a step that is only rounding error, which lets an exact guess count as right.
_NEGLIGIBLE_SQUARE = 1e-28
# After a longer first step, the estimate of the error cannot be trusted.
_LONGEST_FIRST_STEP = 0.01
# Enough steps for bisection alone to reach the precision of float64.
_MOST_STEPS = 80
# The search for a root in 0..1 stops at a step this short.
_UNIT_ROOT_TOLERANCE = 1e-11


def evaluate(coefficients: Array, x: Array) -> Array:
    """Gives each polynomial's value at its x, by Horner's rule."""
    value = coefficients[-1] * x
    for coefficient in coefficients[-2:0:-1]:
        value += coefficient
        value *= x
    value += coefficients[0]
    return value


def _value_and_slope(coefficients: Array, x: Array) -> tuple[Array, Array]:
    slope = coefficients[-1].copy()
    value = slope * x
    value += coefficients[-2]
    for coefficient in coefficients[-3::-1]:
        slope *= x
        slope += value
        value *= x
        value += coefficient
    return value, slope


def through(x: Array, y: Array) -> Array:
    """Gives the polynomials through these (count, n) points, by divided differences."""
    result = y.copy()
    for order in range(1, len(x)):
        result[order:] = ratio(np.diff(result[order - 1 :], axis=0), x[order:] - x[:-order])
    for order in reversed(range(len(x) - 1)):
        result[order:-1] -= x[order] * result[order + 1 :]
    return result


def polished(coefficients: Array, guess: Array) -> tuple[Array, Array]:
    """Refines close guesses of roots in -1..1, and tells which are now right to about 1e-12."""
    guess = np.clip(guess, -1.0, 1.0)
    value, slope = _value_and_slope(coefficients, guess)
    first = ratio(value, slope)
    x = np.clip(guess - first, -2.0, 2.0)
    second = ratio(evaluate(coefficients, x), slope)
    # The old slope is off by the share 2 × second / first, and so is the second step.
    is_right = second * second <= _POLISHED * np.abs(first) + _NEGLIGIBLE_SQUARE
    return x - second, is_right & (slope > 0) & (np.abs(first) < _LONGEST_FIRST_STEP)


def rising_root(
    coefficients: Array, low: Array, high: Array, guess: Array, tolerance: float = 1e-13
) -> Array:
    """Gives the root of each polynomial, which must be negative at low and positive at high.

    This uses Newton's method, and bisects whenever a step would leave the bracket. The search stops
    at a step no longer than the tolerance.
    """
    result = np.empty(len(guess))
    active = np.arange(len(guess))
    x = guess
    for _ in range(_MOST_STEPS):
        value, slope = _value_and_slope(coefficients, x)
        low = np.where(value <= 0, x, low)
        high = np.where(value >= 0, x, high)
        step = x - ratio(value, slope)
        step = np.where((step >= low) & (step <= high) & (slope > 0), step, (low + high) / 2)
        result[active] = step
        going = np.flatnonzero(np.abs(step - x) > tolerance)
        if not len(going):
            break
        if len(going) < len(x) // 2:
            active = active[going]
            step = step[going]
            low = low[going]
            high = high[going]
            coefficients = coefficients[:, going]
        x = step
    return result


def invert(coefficients: Array, values: Array) -> Array:
    """Gives the x in 0..1 at which polynomials that rise over that range take these values."""
    shifted = np.empty((len(coefficients), len(values)))
    shifted[:] = coefficients.reshape(len(coefficients), -1)
    shifted[0] -= values
    guess = np.clip(ratio(-shifted[0], shifted[1:].sum(axis=0)), 0.0, 1.0)
    return rising_root(shifted, np.zeros(len(values)), np.ones(len(values)), guess)


def unit_roots(coefficients: Array) -> Array:
    """Gives a sorted (degree, n) array that includes every sign change in 0..1.

    The roots of the derivative divide the range into intervals with at most one root each. An
    interval with no root yields its lower end, so callers must treat the results as candidates.
    """
    degree = len(coefficients) - 1
    count = coefficients.shape[1]
    if degree == 1:
        return np.clip(ratio(-coefficients[:1], coefficients[1:]), 0.0, 1.0)
    turns = unit_roots(coefficients[1:] * np.arange(1, degree + 1)[:, None])
    fences = np.concatenate([np.zeros((1, count)), turns, np.ones((1, count))])
    values = evaluate(coefficients, fences)
    fence, column = np.nonzero((values[:-1] < 0) != (values[1:] < 0))
    low = fences[fence, column]
    high = fences[fence + 1, column]
    at_low = values[fence, column]
    at_high = values[fence + 1, column]
    guess = low + (high - low) * at_low / (at_low - at_high)
    roots = fences[:-1].copy()
    rising = coefficients[:, column] * np.sign(at_high - at_low)
    roots[fence, column] = rising_root(rising, low, high, guess, _UNIT_ROOT_TOLERANCE)
    return roots
