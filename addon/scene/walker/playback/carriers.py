"""Sets up the helpers that walk in a walker's place, and ties the walker to them.

The carrier is on the path. The mount is its child, placed so that copying it gives the walker's
stance and own motion. On a deforming path, a probe rides the spine, and a socket on the probe.
"""

import numpy as np
from bpy.types import Constraint, Object

from ....core.numeric import rotations
from ...blender import actions, animation, constraints, fcurves, rna, spaces, transforms
from ...blender.transforms import Owner
from ...deformation import probes
from ...deformation.rides import Ride
from ...followers import following
from ...session import helpers, undoing
from ...settings.walker_settings import WalkerSettings
from ..reading import stances
from ..reading.walks import Walk
from . import constraint_stack

HELPERS = ("mount", "carrier", "socket", "probe", "stage")
_TIES = ("Ride", "Place", "Turn", "Aim Again", "Face Again", "Own Turn")
# Own motion that shifts a walker by no more than this many units leaves it on its path.
_ON_PATH = 1e-5


def ensure(walk: Walk) -> Object:
    """Sets up the helpers that this walker needs, and gives its carrier."""
    walker = walk.walker
    playback = walk.playback
    carrier = helpers.ensure(walker, "carrier", lambda: helpers.new("Carrier"))
    mount = helpers.ensure(walker, "mount", lambda: helpers.new("Mount"))
    undoing.point(mount, "parent", carrier)
    matrix = transforms.as_matrix(stances.mount_matrix(walker, playback.turns, is_copied=True))
    rna.assign(mount, matrix_parent_inverse=matrix)
    if spine := following.spine_of(walk.path):
        probe = helpers.ensure(walker, "probe", _new_probe)
        probes.ride(probe, Ride(spine, playback.level))
        probes.seat(helpers.ensure(walker, "socket", lambda: helpers.new("Socket")), probe, 0)
    else:
        for field in ("socket", "probe"):
            helpers.remove(walker, field)
    _tie(walk, mount)
    if walker.id_data.override_library:
        # Without the extension an override loses its settings, and with them their pointers.
        for helper in filter(None, (getattr(walker, field) for field in HELPERS)):
            rna.assign(helper, use_fake_user=True)
    return carrier


def _new_probe() -> Object:
    probe = helpers.mark_as_helper(probes.new(".Splinewalk Probe"))
    probes.write_triangles(probe, np.zeros(1), np.zeros(1))
    return probe


def tied_owners(obj: Object) -> list[Owner]:
    """Gives those of an object and its bones that are tied to a carrier."""
    owners: list[Owner] = [obj, *transforms.bones_of(obj)]
    return [each for each in owners if not constraints.parts_of(each).keys().isdisjoint(_TIES)]


def _wanted_ties(walk: Walk) -> list[str]:
    """Gives the names of the constraints that tie this walker to its mount, in their order."""
    if walk.walker.own_motion:
        wanted = ["Ride"]
    elif walk.playback.turns:
        wanted = ["Place", "Turn"]
    else:
        wanted = ["Place"]
    if walk.target and can_aim_again(walk.walker):
        if walk.playback.level:
            wanted += ["Turn", "Face Again", "Own Turn"]
        else:
            wanted += ["Aim Again", "Own Turn"]
    return wanted


def _tie(walk: Walk, mount: Object) -> None:
    walker = walk.walker
    owner = stances.owner_of(walker)
    wanted = _wanted_ties(walk)
    present = constraints.parts_of(owner)
    if [part for part in present if part != "Settings"] != wanted:
        _untie(walker.id_data)
        constraint_stack.strip(walker.id_data)
    keeper = ["Settings"] if "Settings" in present else []
    parts = constraints.arrange(owner, wanted + keeper)
    for part in wanted:
        if part in ("Aim Again", "Face Again"):
            constraints.aim(parts[part], walk.target, walk.playback.axes)
        else:
            is_upright = part == "Turn" and walker.own_motion
            undoing.point(parts[part], "target", walker.carrier if is_upright else mount)
        _set_influence(parts[part], walk)
    if own_turn := parts.get("Own Turn"):
        _set_own_turn(own_turn, walker)
    space = spaces.space_of(owner)
    space_object = space.obj
    if walker.own_motion and walker.bone and not space.bone:
        # Blender refuses a bone's own armature as a space, so a helper stands where that does.
        space_object = helpers.ensure(walker, "stage", lambda: helpers.new("Stage"))
        rna.assign(constraints.arrange(space_object, ["Twin"])["Twin"], target=walker.id_data)
    else:
        helpers.remove(walker, "stage")
    if ride := parts.get("Ride"):
        # In the parent's space the mount takes the parent's place, so only own motion is added.
        kind = "CUSTOM" if space_object else "WORLD"
        rna.assign(ride, owner_space=kind, target_space=kind, space_subtarget=space.bone)
        undoing.point(ride, "space_object", space_object)


def can_aim_again(walker: WalkerSettings) -> bool:
    """Tells whether own motion moves the walker off its path, and turns it by a steady amount."""
    if not walker.own_motion:
        return False
    keyed = [each.data_path for each in animation.transform_channels(stances.owner_of(walker))]
    if any("rotation" in each.rpartition(".")[2] for each in keyed):
        return False
    is_keyed = any(each.endswith("location") for each in keyed)
    return is_keyed or bool(np.abs(stances.own_motion(walker)[:3, 3]).max() > _ON_PATH)


def _set_own_turn(constraint: Constraint, walker: WalkerSettings) -> None:
    turn = (stances.stand_matrix(walker) @ stances.own_motion(walker))[:3, :3, None]
    x, y, z = rotations.to_euler(turn)[:, 0].astype(np.float32).tolist()
    rna.assign(constraint, to_min_x_rot=x, to_min_y_rot=y, to_min_z_rot=z)


def _set_influence(constraint: Constraint, walk: Walk) -> None:
    """Copies the keys on Influence to a driver, or to the action of a library override."""
    obj = constraint.id_data
    data_path = constraint.path_from_id("influence")
    keyed = walk.settings.keys.get("influence")
    if keyed and obj.override_library:
        own = fcurves.keyed(obj, data_path)
        if not own or fcurves.digest(own) != fcurves.digest(keyed.curve):
            with undoing.watching_action(obj):
                actions.make_own(obj)
                copy = actions.curve_for(obj, data_path, group="Splinewalk")
            fcurves.copy_keys(keyed.curve, copy, keyed.shift, keyed.scale)
    elif keyed:
        driver = fcurves.driver(obj, data_path, keyed.expression)
        if fcurves.digest(driver) != fcurves.digest(keyed.curve):
            fcurves.copy_keys(keyed.curve, driver)
            obj.update_tag(refresh={"OBJECT"})
    else:
        _drop_influence_keys(constraint)
        rna.assign(constraint, influence=walk.settings.steady("influence"))


def _drop_influence_keys(constraint: Constraint) -> None:
    obj = constraint.id_data
    data_path = constraint.path_from_id("influence")
    fcurves.remove_drivers(obj, data_path)
    if obj.override_library:
        actions.remove_curves(obj, [data_path])


def _untie(obj: Object) -> None:
    for owner in tied_owners(obj):
        parts = constraints.parts_of(owner)
        for constraint in parts.values():
            _drop_influence_keys(constraint)
        constraints.arrange(owner, [part for part in parts if part not in _TIES])


def remove(walker: WalkerSettings) -> None:
    """Unties a walker from its helpers, and deletes them."""
    _untie(walker.id_data)
    if walker.carrier and helpers.is_own(walker, "carrier"):
        constraint_stack.strip(walker.carrier)
    for field in HELPERS:
        helpers.remove(walker, field)
