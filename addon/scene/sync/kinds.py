"""Every kind of follower, in the order in which they are built."""

from bpy.types import Object

from ..decorator import follower as decorator
from ..path import follower as path
from ..session.follower import Follower
from ..sweep import follower as sweep
from ..walker import follower as walker

SPLINES: Follower = path
KINDS: tuple[Follower, ...] = (SPLINES, walker, sweep, decorator)


def kinds_of(obj: Object) -> list[Follower]:
    if not (obj.type == "CURVE" or obj.is_property_set("splinewalk") or obj.override_library):
        return []
    return [kind for kind in KINDS if kind.settings_of(obj)]
