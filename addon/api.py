"""The scripting interface. Bad input raises SplineError, a ValueError, and changes nothing."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from bpy.types import Action, Collection, Object

from . import api_arguments as arguments
from .api_arguments import Item, UsualNumber, UsualText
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
from .scene.shot_export import writing
from .scene.spline import conversion, shaping
from .scene.sweep import sweeping
from .scene.sync import problems as reported
from .scene.sync import propagate
from .scene.walker.commands import (
    arriving,
    baking,
    filming,
    replacing,
    stride_commands,
    trailer_commands,
    walking,
    wheel_commands,
)
from .scene.walker.commands import automatic as choosing
from .scene.walker.commands.fitting import Wishes
from .scene.walker.commands.trailer_commands import HitchPoints

__all__ = [
    "FileError",
    "Spline",
    "SplineError",
    "add_convoy",
    "add_decorator",
    "add_stride",
    "add_sweep",
    "add_trailer",
    "add_walker",
    "add_wheels",
    "bake_walker",
    "convert",
    "create",
    "export_file",
    "export_shot",
    "from_cameras",
    "from_objects",
    "hold",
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

_USUAL_DURATION = UsualNumber(5.0)
_USUAL_MODE = UsualText("ONCE")


def create(spline: Spline, name: str = "Spline") -> Object:
    """Makes a spline object, and links it to the scene."""
    arguments.require_registered()
    return storage.create(arguments.spline(spline), arguments.text(name, "the name"))


def read(path: Object, world: bool = False) -> Spline:
    """Gives a path's spline. In world space, a kind that uneven scale reshapes becomes Bézier."""
    spline = storage.read(lookup.curve_of(arguments.path(path))).spline
    return spline.transformed(transforms.world_matrix(path)) if world else spline


def write(path: Object, spline: Spline) -> None:
    """Replaces the path's spline, in its own space. Its walkers and decorators follow at once."""
    shaping.replace(lookup.curve_of(arguments.path(path)), arguments.spline(spline))


def from_objects(
    objects: Iterable[Object], kind: str = "CATMULL_ROM", loop: bool = False, name: str = "Spline"
) -> Object:
    """Makes a spline that is tied to these objects, or to one object's children, by name."""
    arguments.require_registered()
    return shaping.tie(
        arguments.listed(objects), kind, bool(loop), arguments.text(name, "the name")
    )


def convert(curve: Object, tolerance: float = 0.001) -> list[Object]:
    """Makes a spline object of each spline of a native curve. The first is the curve itself."""
    arguments.require_registered()
    return conversion.convert([curve], tolerance)


def add_walker(
    obj: Object,
    path: Object,
    duration: float = _USUAL_DURATION,
    mode: str = _USUAL_MODE,
    start_frame: int | None = None,
    pacing: str = "DISTANCE",
    look_forward: bool = True,
    forward_axis: str = "AUTO",
    up_axis: str = "AUTO",
    ease: str = "NONE",
    ease_amount: float = 1.0,
    *,
    speed: float | None = None,
    automatic: bool = False,
    **settings: object,
) -> Object:
    """Sends an object along a spline or a native curve, and gives the object that walks.

    settings are any other properties of obj.splinewalk.walker. With automatic, all that is not
    given is chosen as the Add Walker button chooses it.
    """
    plain = {"pacing": pacing, "look_forward": look_forward, "ease": ease}
    plain |= {"ease_amount": ease_amount, "forward_axis": forward_axis, "up_axis": up_axis}
    given = {"duration": duration, "mode": mode, "start_frame": start_frame, "speed": speed}
    given = {name: v for name, v in given.items() if not isinstance(v, UsualNumber | UsualText)}
    if not automatic:
        add_convoy([obj], path, settings.pop("gap", 2.0), **given, **plain, **settings)  # type: ignore[arg-type]
        return obj
    values = _walker_values(given | plain | settings)
    defaults = WalkerSettings.bl_rna.properties
    for name in plain:
        if values.get(name) == getattr(defaults[name], "default", None):
            del values[name]
    if "duration" in values:
        values.setdefault("timing", "DURATION")
    lookup.require_object(obj, "the walker")
    outcome = choosing.add([obj], arguments.path_or_curve(path), values, Wishes())
    _print(reported.notes(outcome.leader, "WALKER"))
    return outcome.leader


def add_convoy(
    objects: Iterable[Object], path: Object, gap: float = 2.0, **settings: object
) -> None:
    """Makes the first object lead and the rest follow. settings are as for add_walker()."""
    values = _walker_values(settings | {"gap": gap})
    members = arguments.listed(objects)
    for member in members:
        # An update checks every walker on the path again, so it is left out where it can be.
        has_parent = lookup.require_object(member, "the walker").parent or values.get("bone")
        if values.get("ground") or has_parent:
            context.view_layer().update()
    if not members or len(set(map(id, members))) < len(members):
        raise SplineError("Expected at least one object to walk, and each only once")
    walking.add(members, arguments.path_or_curve(path), (), **values)


def _walker_values(settings: Mapping[str, object]) -> dict[str, object]:
    given = {name: value for name, value in settings.items() if value is not None}
    if "speed" in given:
        given.setdefault("timing", "SPEED")
    return arguments.settings(WalkerSettings, given)


def replace_model(obj: Object, model: Object) -> Object:
    """Puts another model in a walker's place, and gives the object that walks now."""
    arguments.require_registered()
    return replacing.replace_model(obj, [lookup.require_object(model, "the model")])


def set_arrivals(obj: Object, frames: Mapping[int, float]) -> None:
    """Pins knots to frames, in place of any earlier pins, and sets the timing to ARRIVALS.

    On a loop, the knot after the last is the first again, at the end of the lap.
    """
    arguments.require_registered()
    if not isinstance(frames, Mapping):
        raise SplineError(
            rpt_("Expected a frame for each knot, got {}").format(type(frames).__name__)
        )
    arriving.set_all(obj, frames)


def hold(obj: Object, knot: int, seconds: float) -> None:
    """Makes a walker wait at a pinned knot. The later pins move on, or back for a shorter hold."""
    arguments.require_registered()
    arriving.hold(obj, knot, seconds)


def from_cameras(cameras: Iterable[Object]) -> Object:
    """Makes a path with a view at each knot, in the order given."""
    arguments.require_registered()
    context.view_layer().update()
    return filming.from_cameras(arguments.listed(cameras))


def add_wheels(
    obj: Object, wheels: Iterable[Object | str], steering_parts: Iterable[Object | str] = ()
) -> None:
    """Makes child objects, or bones by name, roll and steer with a walker.

    Each of the steering parts steers with its nearest wheel, and does not roll.
    """
    arguments.require_registered()
    context.view_layer().update()
    wheel_commands.add(obj, arguments.listed(wheels), arguments.listed(steering_parts))


def add_trailer(
    obj: Object,
    trailer: Object,
    wheels: Iterable[Object | str] = (),
    hitch: Sequence[float] | None = None,
    coupling: Sequence[float] | None = None,
) -> None:
    """Makes a walker tow a trailer, which may tow another.

    hitch and coupling are points in the own space of obj and of the trailer. They are found if they
    are None, as the wheels are if there are none.
    """
    arguments.require_registered()
    points = HitchPoints(
        arguments.point(hitch, "the hitch"), arguments.point(coupling, "the coupling")
    )
    trailer_commands.add(obj, trailer, arguments.listed(wheels), points)


def add_stride(
    obj: Object,
    action: Action,
    length: float | None = None,
    idle: Action | None = None,
    run: Action | None = None,
    plant_feet: bool = False,
) -> None:
    """Plays a looping action by distance. length is for one cycle; None measures it.

    idle plays while the walker stands, and run when it is fast.
    """
    arguments.require_registered()
    context.view_layer().update()
    stride_commands.add(obj, action, length, stride_commands.Extras(idle, run, bool(plant_feet)))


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
    **settings: object,
) -> Object:
    """Adds a decorator. settings are any other properties of its .splinewalk.decorator."""
    settings |= {"frequency": frequency, "pacing": pacing, "look_forward": look_forward}
    settings |= {"forward_axis": forward_axis, "up_axis": up_axis}
    if spacing is not None:
        settings = {"method": "SPACING", "spacing": spacing} | settings
    if settings.get("bend"):
        settings.setdefault("method", "END_TO_END")
        if settings["method"] != "END_TO_END":
            raise SplineError("Only copies that lie end to end can bend. Leave the spacing out")
    values = arguments.settings(DecoratorSettings, settings)
    context.view_layer().update()
    ends = start_item, end_item
    return decorating.add(
        arguments.path_or_curve(path),
        arguments.listed(items),
        arguments.text(name, "the name"),
        ends,
        **values,
    )


def make_real(decorator: Object) -> list[Object]:
    """Turns copies into linked duplicates in a new collection, and switches the decorator off.

    Bent copies come as one mesh, and a sweep becomes a plain mesh itself.
    """
    update()
    if lookup.sweep_of(lookup.require_object(decorator, "the decorator")):
        return [sweeping.make_real(decorator)]
    return real_copies.make_real(decorator)


def remove_decorator(decorator: Object) -> None:
    decorating.remove(decorator)


def add_sweep(
    path: Object, profile: str | Object = "ROAD", width: float | None = None, **settings: object
) -> Object:
    """Adds a mesh along a path. profile is ROAD, TUBE, WALL or a curve object.

    settings are any other properties of its .splinewalk.sweep.
    """
    values = arguments.settings(
        SweepSettings, settings | ({} if width is None else {"width": width})
    )
    if profile == "CURVE":
        profile = lookup.require_object(values.pop("profile_object", None), "the profile")
    if isinstance(profile, str):
        checks.choice(profile, ("ROAD", "TUBE", "WALL"), "the profile")
    context.view_layer().update()
    return sweeping.add(arguments.path_or_curve(path), profile, **values)


def remove_sweep(sweep: Object) -> None:
    sweeping.remove(sweep)


def import_file(filepath: str | os.PathLike[str], **options: object) -> list[Object]:
    """Imports the paths in a file of any known format. docs/scripting.md lists the options."""
    arguments.require_registered()
    return _told(*exchange.import_files([filepath], arguments.options(ImportOptions, options)))


def export_file(
    objects: Iterable[Object],
    filepath: str | os.PathLike[str],
    format: str = "JSON",
    **options: object,
) -> list[Path]:
    """Exports paths, and gives the files written. docs/scripting.md lists the options."""
    splines = [arguments.path(obj) for obj in arguments.listed(objects)]
    return _told(
        *exchange.export_file(splines, filepath, format, arguments.options(ExportOptions, options))
    )


def export_shot(
    filepath: str | os.PathLike[str], objects: Iterable[Object] | None = None
) -> list[str]:
    """Writes the objects, or the whole scene, to a .glb or an .fbx file, with one clip.

    The result names what the format cannot hold. That is printed too.
    """
    arguments.require_registered()
    chosen = (
        None
        if objects is None
        else [lookup.require_object(o, "an object") for o in arguments.listed(objects)]
    )
    notes = writing.write(exchange.resolve(filepath), chosen)
    _print(notes)
    return notes


def problems(obj: Object) -> list[str]:
    """Gives the errors and notes that the object's panels show."""
    lookup.require_object(obj, "the object")
    return [*reported.errors(obj), *reported.notes(obj)]


def update() -> None:
    """Brings everything up to date, including changes that Blender did not report."""
    arguments.require_registered()
    propagate.catch_up()


def _told(result: list[Item], notes: list[str]) -> list[Item]:
    _print(notes)
    return result


def _print(notes: list[str]) -> None:
    """Prints what an operator would show as warnings."""
    for note in notes:
        print(f"Splinewalk: {note}")
