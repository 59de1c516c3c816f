"""Animates a sweep's Start and End, from their keys or from a walker."""

from bpy.types import Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import animation, fcurves, keyed_values
from ..session import distances, helpers, lookup
from ..settings.sweep_settings import SweepSettings

_NAMES = ("start", "end")
_PREFIX = "splinewalk.sweep."
_DATA_PATHS = tuple(_PREFIX + name for name in _NAMES)
# The values that leave the sweep whole, for an end whose animation cannot be followed.
_UNTRIMMED = {"start": 0.0, "end": 1.0}


def are_animated(sweep: SweepSettings) -> bool:
    return bool(sweep.end_walker or animation.channels_on(sweep.id_data, _DATA_PATHS))


def clock(sweep: SweepSettings, length: float) -> Object | None:
    """Updates and gives the helper whose X and Y are Start and End, or None if those are fixed.

    `length` is the length of the path.
    """
    if not are_animated(sweep):
        helpers.remove(sweep, "clock")
        return None
    helper = helpers.ensure(sweep, "clock", lambda: helpers.new("Clock"))
    walker = lookup.walker_of(sweep.end_walker)
    for axis, name in enumerate(_NAMES):
        keyed = keyed_values.find(sweep.id_data, _PREFIX + name)
        # Behind a walker that goes in reverse, it is the start that moves.
        if walker and name == ("start" if walker.reverse else "end"):
            sign = "-" if walker.reverse else "+"
            expression = f"({walker.start_distance:.9g}{sign}d)/{length:.9g}"
            driver = fcurves.driver(helper, "location", expression, axis)
            fcurves.set_variables(driver, {"d": distances.variable(walker.id_data)})
        elif keyed:
            driver = fcurves.driver(helper, "location", keyed.expression, axis)
            fcurves.set_variables(driver, {})
            if fcurves.digest(driver) != fcurves.digest(keyed.curve):
                fcurves.copy_keys(keyed.curve, driver)
                helper.update_tag(refresh={"OBJECT"})
            continue
        else:
            steady = _UNTRIMMED[name] if _is_unreadable(sweep, name) else getattr(sweep, name)
            driver = fcurves.driver(helper, "location", f"{steady:.9g}", axis)
            fcurves.set_variables(driver, {})
        if driver.keyframe_points:
            driver.keyframe_points.clear()
    return helper


def require_usable(sweep: SweepSettings) -> None:
    """Raises SplineError if the sweep's end is set to follow an object that it cannot follow."""
    if not sweep.end_walker:
        return
    distances.variable(sweep.end_walker)
    walker = lookup.require_walker(sweep.end_walker)
    if walker.path != sweep.path:
        raise SplineError(
            rpt_("“{}” walks another path, so the end cannot follow it").format(walker.id_data.name)
        )


def _is_unreadable(sweep: SweepSettings, name: str) -> bool:
    """Tells whether Start or End is animated in a way that the clock cannot copy."""
    channels = animation.channels_on(sweep.id_data, (_PREFIX + name,))
    is_moving = any(not each.mute and animation.depends_on_frame(each) for each in channels)
    return is_moving and not keyed_values.find(sweep.id_data, _PREFIX + name)


def notes(sweep: SweepSettings) -> list[str]:
    if not any(_is_unreadable(sweep, name) for name in _NAMES):
        return []
    return [
        "Keys on Start and End are followed in the active action, or in one NLA strip "
        "that plays once. Drivers and blended strips are not followed"
    ]
