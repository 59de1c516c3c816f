"""Implements the follower protocol for sweeps."""

from bpy.types import ID, Object

from ...core.translation import rpt_
from ..followers import following, grounds
from ..session import distances, lookup
from ..session.follower import Follower, Pointer
from ..settings.declaring import Role
from ..settings.sweep_settings import SweepSettings
from . import build as building
from . import ends, mesh, node_tree, outlines


class SweepFollower(Follower):
    NAME = "SWEEP"
    IS_READ = True

    def settings_of(self, obj: Object) -> SweepSettings | None:
        return lookup.sweep_of(obj)

    def inputs(self, obj: Object) -> list[ID | None]:
        sweep = lookup.require_sweep(obj)
        profile = [sweep.profile_object, sweep.profile_object.data] if sweep.profile_object else []
        others = [*profile, *grounds.inputs(sweep), *distances.inputs(sweep.end_walker)]
        return [*following.inputs(sweep.path), *others, *self.owned(obj)[1:]]

    def pointers(self, obj: Object) -> list[Pointer]:
        sweep = lookup.require_sweep(obj)
        return [(sweep, name) for name in sweep.fields_with(Role.SOURCE)]

    def owned(self, obj: Object) -> list[ID | None]:
        return [obj, obj.data, node_tree.tree_of(obj), lookup.require_sweep(obj).clock]

    def digest(self, obj: Object) -> object:
        sweep = lookup.require_sweep(obj)
        tree = node_tree.tree_of(obj)
        own = [each and each.session_uid for each in (obj.data, tree, sweep.clock)]
        return sweep.signature, obj.type == "MESH" and mesh.digest_of(lookup.mesh_of(obj)), own

    def notes(self, obj: Object) -> list[str]:
        sweep = lookup.require_sweep(obj)
        found = [*following.notes(sweep.path), *grounds.notes(sweep, sweep.path)]
        if sweep.straying and sweep.ground:
            found.append(
                rpt_(
                    "The ground is too rough for this Tolerance, so the sweep is up to about "
                    "{:.2g} from it. Raise Upward if the ground shows through"
                ).format(sweep.straying)
            )
        return [*found, *outlines.notes(sweep), *ends.notes(sweep)]

    def build(self, obj: Object, draft: bool) -> None:
        building.build(lookup.require_sweep(obj), draft)
