"""Responds when the user or a script changes a setting."""

from .session import lookup
from .session.state import session
from .settings.declaring import Settings
from .settings.decorator_settings import DecoratorSettings, ItemSettings
from .settings.follower_settings import FollowerSettings
from .settings.stride_settings import CHOSEN_LEGS, LegSettings
from .settings.walker_settings import WalkerSettings
from .spline import conversion
from .sync import propagate


def on_change(group: Settings, name: str) -> None:
    """Does what goes with a change to this field, and then builds what depends on it."""
    if session.is_suspended or (isinstance(group, FollowerSettings) and not group.version):
        return
    if isinstance(group, FollowerSettings) and name in ("path", "picked_path"):
        _adopt_path(group, is_picked=name == "picked_path")
    if isinstance(group, WalkerSettings) and name == "leader":
        group.led_by = ""  # It has left its convoy, and has not lost its leader.
    elif isinstance(group, WalkerSettings) and name == "kind":
        from .walker.commands import correcting

        correcting.fit_again(group)
    elif isinstance(group, WalkerSettings) and name in ("turn", "turn_angle"):
        from .walker.commands import wheel_commands

        group.is_front_a_guess = False
        group.is_front_chosen = True
        wheel_commands.follow_turn(group)
    elif isinstance(group, LegSettings):
        lookup.require_walker(group.id_data).legs_source = CHOSEN_LEGS
    elif isinstance(group, DecoratorSettings | ItemSettings):
        _forget_item_sizes(group, name)
    propagate.refresh(group.id_data)


def _adopt_path(follower: FollowerSettings, is_picked: bool) -> None:
    if is_picked:
        with session.refresh_suspended():
            follower.path = follower.picked_path
    if follower.path:
        conversion.adopt_for(follower, follower.path, keep_nurbs=is_picked)


def _forget_item_sizes(group: DecoratorSettings | ItemSettings, name: str) -> None:
    from .decorator import item_sizes, items

    if isinstance(group, ItemSettings) and name != "weight":
        group.name = ""
        item_sizes.forget(group)
    if (decorator := lookup.decorator_of(group.id_data)) and group.id_data.visible_get():
        for entry in items.entries(decorator):
            item_sizes.forget(entry)
