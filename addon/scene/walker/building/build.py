"""Keeps a walker's native data true to its settings and its path."""

from ...blender import constraints
from ...settings.walker_settings import WalkerSettings
from ..body import outside_edits, placing
from ..playback import carriers
from ..reading import convoys, walks
from ..stride import strips
from .parts import parts_of


def build(walker: WalkerSettings, is_dragging: bool) -> None:
    if placing.refit_in_drag(walker):
        return
    if convoys.is_orphan(walker):
        convoys.hand_over(walker)
    convoys.copy_from_head(walker)
    if walker.signature and not constraints.find(walker.id_data, "Walk"):
        _handle_lost_constraints(walker)
    if (rig := walker.stride_rig) and strips.is_being_edited(rig):
        return
    outside_edits.follow(walker, convoys.path_of(walker))
    if not walker.enabled:
        release(walker)
        return
    parts = parts_of(walker)
    for part in parts:
        part.measure(walker)
    walk = walks.read(walker)
    walk.is_draft = is_dragging and walker.signature != walk.digest
    for part in parts:
        part.update(walk)
    walks.keep(walk)


def _handle_lost_constraints(walker: WalkerSettings) -> None:
    """Follows a renamed bone, and switches the walker off if its constraints have been deleted."""
    obj = walker.id_data
    if not (owners := carriers.tied_owners(obj)):
        walker.enabled = False
    elif walker.bone and owners[0] != obj and walker.bone == walker.rest_bone != owners[0].name:
        walker.bone = owners[0].name
        walker.rest_bone = owners[0].name


def release(walker: WalkerSettings) -> None:
    """Takes the object off its path, and keeps its settings."""
    obj = walker.id_data
    if walker.signature or walker.carrier or constraints.parts_of(obj).keys() - {"Settings"}:
        for part in parts_of(walker):
            part.release(walker)
        walker.signature = ""
