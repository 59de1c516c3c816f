"""Every kind of follower, in the order in which they are built."""

from functools import cache

from bpy.types import Object

from ..session.follower import Follower


@cache
def all_kinds() -> tuple[Follower, ...]:
    """They are imported once a file has a follower, which keeps enabling the extension quick."""
    from ..decorator import follower as decorator
    from ..spline import follower as path
    from ..sweep import follower as sweep
    from ..walker import follower as walker

    return path, walker, sweep, decorator


def kinds_of(obj: Object) -> list[Follower]:
    if not (obj.type == "CURVE" or obj.is_property_set("splinewalk") or obj.override_library):
        return []
    return [kind for kind in all_kinds() if kind.settings_of(obj)]
