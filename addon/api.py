"""The scripting interface. Bad input raises SplineError, a ValueError, and changes nothing."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Action, Collection, Object

from .core import Spline, SplineError
from .core.numeric import checks
from .core.translation import rpt_
from .formats import ExportOptions, FileError, ImportOptions
from .scene import exchange
from .scene.blender import context, transforms
from .scene.decorator import decorating, real_copies
from .scene.path import storage
from .scene.session import lookup
from .scene.settings.decorator_settings import DecoratorSettings
from .scene.settings.sweep_settings import SweepSettings
from .scene.settings.walker_settings import WalkerSettings
from .scene.spline import conversion, shaping
from .scene.sweep import sweeping
from .scene.sync import problems as reported
from .scene.sync import propagate
from .scene.walker import walking
from .scene.walker.baking import baking
from .scene.walker.cameras import filming
from .scene.walker.characters import stride_commands
from .scene.walker.timing import arriving
from .scene.walker.vehicles import wheel_commands

__all__ = [
    "FileError",
    "Spline",
    "SplineError",
    "add_convoy",
    "add_decorator",
    "add_stride",
    "add_sweep",
    "add_walker",
    "add_wheels",
    "bake_walker",
    "convert",
    "create",
    "export_file",
    "from_cameras",
    "from_objects",
    "import_file",
    "make_real",
    "problems",
    "read",
    "remove_decorator",
    "remove_stride",
    "remove_sweep",
    "remove_walker",
    "set_arrivals",
    "update",
    "write",
]

_ARTICLED = {"Object": "an object", "Material": "a material", "Action": "an action"}


def create(spline: Spline, name: str = "Spline") -> Object:
    """A new spline object, linked to the scene."""
    _require_registered()
    return storage.create(_require_spline(spline), _text(name, "the name"))


def read(path: Object, world: bool = False) -> Spline:
    """In world space, a kind that an uneven scale would reshape comes back as a Bézier."""
    spline = storage.read(_settled(path).data).spline
    return spline.transformed(transforms.world_matrix(path)) if world else spline


def write(path: Object, spline: Spline) -> None:
    """Replaces the path's spline, in its own space. Its walkers and decorators follow at once."""
    shaping.write(_settled(path).data, _require_spline(spline))


def from_objects(
    objects: Iterable[Object], kind: str = "CATMULL_ROM", loop: bool = False, name: str = "Spline"
) -> Object:
    """A spline tied to these objects, or to one object's children, in natural name order."""
    _require_registered()
    return shaping.tie(_listed(objects), kind, bool(loop), _text(name, "the name"))


def convert(curve: Object, tolerance: float = 0.001) -> list[Object]:
    """One spline object for each spline of a native curve, the first being the curve itself."""
    _require_registered()
    return conversion.convert([curve], tolerance)


def add_walker(
    obj: Object,
    path: Object,
    duration: float = 5.0,
    mode: str = "ONCE",
    start_frame: int | None = None,
    pacing: str = "DISTANCE",
    look_forward: bool = True,
    forward_axis: str = "AUTO",
    up_axis: str = "AUTO",
    ease: str = "NONE",
    ease_amount: float = 1.0,
    *,
    speed: float | None = None,
    **settings: Any,
) -> None:
    """Sends obj along a spline, or a native curve, which is converted.

    settings are any other properties of obj.splinewalk.walker.
    """
    add_convoy(
        [obj],
        path,
        duration=duration,
        mode=mode,
        start_frame=start_frame,
        pacing=pacing,
        look_forward=look_forward,
        forward_axis=forward_axis,
        up_axis=up_axis,
        ease=ease,
        ease_amount=ease_amount,
        speed=speed,
        **settings,
    )


def add_convoy(objects: Iterable[Object], path: Object, gap: float = 2.0, **settings: Any) -> None:
    """The first object leads and the rest follow, gap apart. settings are as for add_walker()."""
    given = {name: value for name, value in settings.items() if value is not None} | {"gap": gap}
    if "speed" in given:
        given.setdefault("timing", "SPEED")
    members = _listed(objects)
    if any(map(given.get, ("as_it_stands", "own_motion", "ground"))):
        context.view_layer().update()
    if not members or len(set(map(id, members))) < len(members):
        raise SplineError("Expected at least one object to walk, and each only once")
    walking.add(members, _settled_curve(path), (), **_checked(WalkerSettings, given))


def set_arrivals(obj: Object, frames: Mapping[int, float]) -> None:
    """Pins knots to frames, in place of any earlier pins, and sets the timing to ARRIVALS.

    On a loop, the knot after the last is the first again, at the end of the lap.
    """
    _require_registered()
    if not isinstance(frames, Mapping):
        raise SplineError(
            rpt_("Expected a frame for each knot, got {}").format(type(frames).__name__)
        )
    arriving.set_all(obj, frames)


def from_cameras(cameras: Iterable[Object]) -> Object:
    """A path with a view at each knot, in the order given."""
    _require_registered()
    context.view_layer().update()
    return filming.from_cameras(_listed(cameras))


def add_wheels(obj: Object, wheels: Iterable[Object | str]) -> None:
    """Makes child objects, or bones by name, roll and steer with a walker."""
    _require_registered()
    context.view_layer().update()
    wheel_commands.add(obj, [wheels] if isinstance(wheels, str) else _listed(wheels))


def add_stride(obj: Object, action: Action, length: float | None = None) -> None:
    """Plays a looping action by distance. length is for one cycle; None measures it."""
    _require_registered()
    context.view_layer().update()
    stride_commands.add(obj, action, length)


def remove_stride(obj: Object) -> None:
    stride_commands.remove(obj)


def bake_walker(
    obj: Object, frame_start: int | None = None, frame_end: int | None = None, step: int = 1
) -> None:
    """Keys the walker over these frames, by default the scene's, and switches it off."""
    scene = context.scene()
    update()
    first = scene.frame_start if frame_start is None else frame_start
    _print(baking.bake([obj], first, scene.frame_end if frame_end is None else frame_end, step))


def remove_walker(obj: Object) -> None:
    walking.remove(obj)


def add_decorator(
    path: Object,
    items: Iterable[Object | Collection],
    frequency: int = 10,
    pacing: str = "DISTANCE",
    look_forward: bool = True,
    forward_axis: str = "AUTO",
    up_axis: str = "AUTO",
    *,
    spacing: float | None = None,
    start_item: Object | Collection | None = None,
    end_item: Object | Collection | None = None,
    name: str = "Decorator",
    **settings: Any,
) -> Object:
    """A new decorator. settings are any other properties of its .splinewalk.decorator."""
    settings |= {"frequency": frequency, "pacing": pacing, "look_forward": look_forward}
    settings |= {"forward_axis": forward_axis, "up_axis": up_axis}
    if spacing is not None:
        settings = {"method": "SPACING", "spacing": spacing} | settings
    if settings.get("bend"):
        settings.setdefault("method", "END_TO_END")
        if settings["method"] != "END_TO_END":
            raise SplineError("Only copies that lie end to end can bend. Leave the spacing out")
    values = _checked(DecoratorSettings, settings)
    context.view_layer().update()
    ends = start_item, end_item
    return decorating.add(
        _settled_curve(path), _listed(items), _text(name, "the name"), ends, **values
    )


def make_real(decorator: Object) -> list[Object]:
    """Linked duplicates in a new collection, in order along the path. The decorator goes off.

    Bent copies come as one mesh, and a sweep becomes a plain mesh itself.
    """
    update()
    if lookup.sweep_of(lookup.require_object(decorator, "the decorator")):
        return [sweeping.make_real(decorator)]
    return real_copies.make_real(decorator)


def remove_decorator(decorator: Object) -> None:
    decorating.remove(decorator)


def add_sweep(
    path: Object, profile: str | Object = "ROAD", width: float | None = None, **settings: Any
) -> Object:
    """A new mesh along a path. profile is ROAD, TUBE, WALL or a curve object.

    settings are any other properties of its .splinewalk.sweep.
    """
    values = _checked(SweepSettings, settings | ({} if width is None else {"width": width}))
    if profile == "CURVE":
        profile = lookup.require_object(values.pop("profile_object", None), "the profile")
    if isinstance(profile, str):
        checks.choice(profile, ("ROAD", "TUBE", "WALL"), "the profile")
    context.view_layer().update()
    return sweeping.add(_settled_curve(path), profile, **values)


def remove_sweep(sweep: Object) -> None:
    sweeping.remove(sweep)


def import_file(filepath: str | os.PathLike[str], **options: Any) -> list[Object]:
    """The paths in a file, whose format is detected. docs/files.md lists the options."""
    _require_registered()
    return _told(*exchange.import_files([filepath], _options(ImportOptions, options)))


def export_file(
    objects: Iterable[Object],
    filepath: str | os.PathLike[str],
    format: str = "JSON",
    **options: Any,
) -> list[Path]:
    """The files written. docs/files.md lists the options."""
    splines = [_settled(obj) for obj in _listed(objects)]
    return _told(*exchange.export_file(splines, filepath, format, _options(ExportOptions, options)))


def problems(obj: Object) -> list[str]:
    """What the object's panels would complain of."""
    lookup.require_object(obj, "the object")
    return [*reported.errors(obj), *reported.notes(obj)]


def update() -> None:
    """Brings everything up to date, including changes that Blender did not report."""
    _require_registered()
    propagate.catch_up()


def _require_registered() -> None:
    if not hasattr(Object, "splinewalk"):
        raise SplineError("Splinewalk is not enabled. Enable it, or call splinewalk.register()")


def _require_spline(spline: Any) -> Spline:
    if not isinstance(spline, Spline):
        raise SplineError(rpt_("Expected a Spline, got {}").format(type(spline).__name__))
    return spline


def _settled(path: Object) -> Any:
    """The path, with its place and its points as the script has left them."""
    _require_registered()
    settings = lookup.require_spline(path)
    storage.invalidate(settings.id_data)
    if not transforms.follows_from_channels(path):
        context.view_layer().update()
    if settings.links:
        propagate.refresh(path)
    return path


def _settled_curve(path: Object) -> Object:
    """As _settled(), but a native curve passes too."""
    _require_registered()
    is_native = lookup.require_object(path, "the spline").type == "CURVE" and not lookup.spline_of(
        path
    )
    return path if is_native else _settled(path)


def _text(value: object, role: str) -> str:
    if not isinstance(value, str):
        raise SplineError(rpt_("Expected text for {}, got {}").format(role, type(value).__name__))
    return value


def _options(kind: Any, given: dict[str, Any]) -> Any:
    defaults = kind._field_defaults
    for name in given:
        checks.choice(name, tuple(defaults), "an option")
    numbers = {name for name in given if isinstance(defaults[name], float)}
    return kind(**given | {name: checks.number(given[name], name) for name in numbers})


def _told(result: list[Any], notes: list[str]) -> list[Any]:
    _print(notes)
    return result


def _print(notes: list[str]) -> None:
    """What an operator would show as warnings goes to the console."""
    for note in notes:
        print(f"Splinewalk: {note}")


def _listed(things: Any) -> list[Any]:
    return (
        list(things)
        if isinstance(things, Iterable) and not isinstance(things, bpy.types.ID)
        else [things]
    )


def _checked_data(value: object, field: Any) -> object:
    if field.identifier == "ground":
        return lookup.require_object_or_collection(value, "the ground")
    kind = getattr(bpy.types, field.fixed_type.identifier)
    return lookup.require(value, field.identifier, (kind,), _ARTICLED[kind.__name__])


def _checked(group: Any, values: dict[str, Any]) -> dict[str, Any]:
    """Refuses what Blender would clamp in silence, or turn down with a TypeError."""
    _require_registered()
    result = {}
    for name, value in values.items():
        field = group.bl_rna.properties.get(name)
        if field is None or name == "name" or field.is_hidden or field.is_readonly:
            raise SplineError(rpt_("There is no setting called {}").format(name))
        if field.type == "ENUM":
            value = checks.choice(value, field.enum_items.keys(), name)
        elif field.type == "POINTER":
            value = None if value is None else _checked_data(value, field)
        elif field.type == "STRING":
            value = _text(value, name)
        elif field.type == "BOOLEAN":
            value = bool(value)
        elif field.type == "INT":
            value = checks.whole(value, name, field.hard_min, field.hard_max)
        else:
            limits = max(field.hard_min, -checks.LARGEST), min(field.hard_max, checks.LARGEST)
            array = checks.finite(value, name, *limits)
            if array.shape != ((field.array_length,) if field.is_array else ()):
                text = rpt_("Expected {} numbers for {}, got {}")
                if not field.is_array:
                    text = rpt_("Expected one number for {1}, got {2}")
                raise SplineError(text.format(field.array_length, name, array.size))
            value = array.tolist()
        result[name] = value
    return result
