"""Holds what every way of fitting a walker to its model takes and gives."""

from typing import NamedTuple

import numpy as np
from bpy.types import Action

from ....core.models import plans
from ....core.numeric.vectors import Array
from ....core.translation import rpt_
from ...session.state import session
from ...settings.walker_settings import WalkerSettings
from ..reading import stances
from .walking import Values

FORWARD = np.array([0, -1.0, 0])


class Wishes(NamedTuple):
    """The guesses that the user has overruled."""

    may_turn: bool = True
    wants_wheels: bool = True
    wants_stride: bool = True
    cycle: Action | None = None
    kind: str = ""


class Fit(NamedTuple):
    # The settings that suit the model, and what was found, in a few words.
    values: Values
    findings: list[str]


def stand(walker: WalkerSettings, point: Array, nose: Array, wishes: Wishes) -> list[str]:
    """Puts a point of the model on the path, nose first, and gives words for the report."""
    with session.refresh_suspended():
        stances.stand_on(walker, point, nose if wishes.may_turn else FORWARD)
    return [rpt_("nose {}").format(plans.direction_name(nose))] if wishes.may_turn else []
