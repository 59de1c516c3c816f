"""Describes how a figure's clips are played: a list of layers, from the bottom up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..numeric import filters
from ..numeric.vectors import Array


class Layer(NamedTuple):
    """Says how one clip is played at each moment. The lowest layer stands in for a rest pose."""

    clip: str
    # How often the clip has been played. It loops.
    plays: Array
    # From 0 to 1: how much of the layers below it replaces.
    weights: Array


def shown_weights(layers: Sequence[Layer]) -> list[Array]:
    """Gives each layer's weights, but 0 where a layer above hides it, as playing it takes time."""
    found = []
    is_seen = np.ones(len(layers[0].weights), bool)
    for layer in reversed(layers):
        found.append(np.where(filters.widened(is_seen, 1), layer.weights, 0.0))
        is_seen = is_seen & (layer.weights < 1)
    return found[::-1]
