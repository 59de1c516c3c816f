"""Lets other followers read the distance that a walker has walked."""

from bpy.types import ID, Object

from ...core import SplineError
from ...core.translation import rpt_
from ..settings.walker_settings import WalkerSettings
from . import lookup, membership

NAME = "splinewalk_distance"
DATA_PATH = f'["{NAME}"]'


def holder(walker: WalkerSettings) -> Object:
    """Gives the object that has the walker's distance property.

    That is the walker's own object, or its carrier for a library override, which loses added
    properties.
    """
    obj = walker.id_data
    return walker.carrier if obj.override_library and walker.carrier else obj


def inputs(obj: Object | None) -> list[Object | None]:
    walker = lookup.walker_of(obj)
    return [obj, holder(walker)] if walker else [obj]


def variable(obj: Object) -> tuple[ID, str]:
    """Gives the ID and data path for a driver to read the distance of a walker, baked or not."""
    if membership.is_missing(obj):
        raise SplineError(
            rpt_("The walker “{}” was deleted or unlinked. Choose another").format(obj.name)
        )
    walker = lookup.walker_of(obj)
    owner = holder(walker) if walker else obj
    if owner.get(NAME) is None:
        raise SplineError(rpt_("“{}” walks no path, so it has no distance to use").format(obj.name))
    return owner, DATA_PATH
