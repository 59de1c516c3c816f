"""Implements the follower protocol for splines, which follow their points and tied objects."""

from bpy.types import ID, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..blender import transforms
from ..deformation import spine
from ..followers import following
from ..path import applied_transforms, knot_table, steady_shape, storage
from ..session import helpers, lookup, membership
from ..session.follower import Follower, Pointer
from ..session.state import session
from ..settings.spline_settings import SplineSettings
from ..ties import tied_objects


class SplineFollower(Follower):
    NAME = "SPLINE"
    IS_READ = True
    CAN_WAIT = False

    def settings_of(self, obj: Object) -> SplineSettings | None:
        return lookup.spline_of(obj)

    def inputs(self, obj: Object) -> list[ID | None]:
        tied = tied_objects.objects_of(obj)
        return [obj.data, *transforms.dependencies(obj), *tied, *_helpers(obj)]

    def pointers(self, obj: Object) -> list[Pointer]:
        return [(link, "object") for link in lookup.require_spline(obj).links]

    def owned(self, obj: Object) -> list[ID | None]:
        return [obj.data, *tied_objects.objects_of(obj), *helpers.with_their_data(_helpers(obj))]

    def digest(self, obj: Object) -> object:
        settings = lookup.require_spline(obj)
        try:
            shape = steady_shape.read(settings.id_data).digest
        except SplineError as error:
            shape = str(error)
        return shape, [link.met[:] for link in settings.links], spine.digest(obj)

    def notes(self, obj: Object) -> list[str]:
        refusal = session.problem(lookup.curve_of(obj), "SETTING")
        lost = filter(membership.is_missing, tied_objects.objects_of(obj))
        notes = [
            rpt_("The tied object “{}” was deleted or unlinked").format(each.name) for each in lost
        ]
        notes += following.nurbs_notes(obj)
        return [refusal, *notes] if refusal else notes

    def migrate(self, obj: Object, version: int) -> None:
        """Converts format 1's flat table of knot values, and its name of the curve's tied user."""
        if version > 1:
            return
        settings = lookup.require_spline(obj)
        knot_table.save(settings, knot_table.load(settings))
        if settings.links:
            users = session.objects_reading(settings.id_data, self.NAME)
            local = [each for each in users if not lookup.linked_message(each)]
            if named := [each for each in local if each.name == settings.get("tied_user")] or local:
                tied_objects.claim(named[0])
        if "tied_user" in settings:
            del settings["tied_user"]

    def build(self, obj: Object, draft: bool) -> None:
        settings = lookup.require_spline(obj)
        storage.normalize(settings.id_data)
        applied_transforms.carry_views(obj)
        tied_objects.sync(obj)
        steady_shape.keep(settings.id_data)
        # The spine refers to the path, and would keep a deleted one in the file.
        can_follow = not (membership.is_missing(obj) or storage.is_nurbs(settings.id_data))
        if settings.follow_deformation and can_follow:
            spine.update(obj)
        else:
            spine.remove(obj)


def _helpers(obj: Object) -> list[Object]:
    settings = lookup.object_settings(obj) if obj.is_property_set("splinewalk") else None
    return list(filter(None, [settings.spine, settings.twin])) if settings else []
