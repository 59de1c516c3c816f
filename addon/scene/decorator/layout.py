"""Converts a decorator's settings into the options and lanes that the core needs."""

from typing import NamedTuple

from bpy.types import Object

from ...core.placing import placement, riders
from ...core.placing.lanes import Lanes
from ...core.placing.options import PlacingOptions
from ...core.placing.placement import Copies
from ...core.placing.riders import Rail
from ..blender import digests, transforms
from ..deformation.rides import Ride
from ..followers import following, grounds
from ..path import scaled_path
from ..path.scaled_path import ScaledPath
from ..settings.decorator_settings import DecoratorSettings
from . import item_sizes, items
from .items import WholeItem

_ITEM_FIELDS = ("items", "start_item", "end_item")
# The options that are copied from the setting of the same name.
_PLAIN_FIELDS = [name for name in PlacingOptions._fields if name not in (*_ITEM_FIELDS, "moves")]
# The vertical is rounded to this many decimals, so that noise does not rebuild the nodes.
_VERTICAL_DECIMALS = 6
# In Blender's units. It stands in for a length of zero, to divide by.
_LEAST_LENGTH = 1e-9


def read(decorator: DecoratorSettings) -> tuple[PlacingOptions, list[WholeItem]]:
    """Gives a decorator's settings as PlacingOptions, and the piece for each item number."""
    pieces = items.pieces(decorator)
    for piece in pieces:
        items.require_apart(piece, decorator.id_data)
    values = {name: getattr(decorator, name) for name in _PLAIN_FIELDS}
    # Slicing copies Blender's vectors into tuples.
    values |= {name: value[:] for name, value in values.items() if hasattr(value, "__len__")}
    described = {piece.entry: item_sizes.describe(piece, decorator) for piece in pieces}
    start = described.pop(decorator.start_item, None)
    end = described.pop(decorator.end_item, None)
    first = pieces[0].source if described and isinstance(pieces[0].source, Object) else None
    axes = transforms.own_axes(
        None if decorator.as_it_stands else first, decorator.forward_axis, decorator.up_axis
    )
    values["forward_axis"], values["up_axis"] = axes
    if decorator.method != "END_TO_END":
        values["bend"] = False
    values["moves"] = bool(decorator.speed or decorator.geared_to)
    listed = tuple(described.values()) if decorator.enabled else ()
    return PlacingOptions(listed, start, end, **values), pieces


class Layout(NamedTuple):
    """Holds a decorator's path, lanes, items and spine, looked up and ready for building."""

    path: Object
    scaled: ScaledPath
    lanes: Lanes
    pieces: list[WholeItem]
    spine: Object | None

    @property
    def is_railed(self) -> bool:
        options = self.lanes.options
        return bool(options.items) and (options.moves or options.bend)

    @property
    def has_own_rails(self) -> bool:
        """Tells whether each side has a rail in its own lane, instead of one on the path."""
        return not self.spine and bool(
            self.lanes.ground or self.lanes.options.method == "END_TO_END"
        )

    @property
    def digest(self) -> str:
        """Gives a digest of the layout, without the items' names, which only messages use."""
        options = self.lanes.options
        ground = self.lanes.ground
        ends = [options.start_item, options.end_item]
        nameless = [item._replace(name="") if item else None for item in (*options.items, *ends)]
        settings = [value for name, value in options._asdict().items() if name not in _ITEM_FIELDS]
        rest = settings, bool(self.spine), ground.digest if ground else None
        return digests.digest_of(self.scaled.digest, nameless, rest)

    def copies(self) -> tuple[Copies, list[Rail]]:
        """Gives the copies and their rails.

        Copies on a rail or a spine are given in that line's frames, and their distances are shares
        of its length.
        """
        lanes = self.lanes
        if self.is_railed:
            lines = riders.rails(lanes, self.has_own_rails)
            return riders.place(lanes, lines, self.has_own_rails), lines
        copies = placement.place(lanes)
        if self.spine:
            copies = placement.on_path(lanes.spline, lanes.options, copies)
        return copies, []

    def ride_on(self, line: Object) -> Ride:
        """Describes how the copies ride on a line, which is their rail or the path's spine."""
        options = self.lanes.options
        window = (0.0, 1.0)
        if self.spine and self.is_railed:
            size = options.end - options.start
            if size < 0:
                size += 1  # The stretch runs over the start of a loop.
            window = options.start, size
        level = None
        if options.vertical:
            level = tuple(self.lanes.vertical[:, 0].round(_VERTICAL_DECIMALS).tolist())
        return Ride(line, level, window, options.moves)

    @property
    def length(self) -> float:
        """Gives the distance along the path from Start to End."""
        begin, end = self.lanes.span()
        return max(end - begin, _LEAST_LENGTH)


def lay_out(decorator: DecoratorSettings) -> Layout:
    path = following.require_path(decorator.id_data, decorator.path)
    scaled = scaled_path.read(path, decorator)
    options, pieces = read(decorator)
    lanes = Lanes(scaled.spline, options, grounds.ground_of(decorator, path, scaled))
    return Layout(path, scaled, lanes, pieces, following.spine_of(path) if options.items else None)
