"""Lists every public name, a line each. Run it through `make fixtures` to pin new ones."""

import inspect

import bpy
from splinewalk import api, core, formats


def registered_types():
    found = {
        f"bpy.ops.splinewalk.{name}": getattr(bpy.ops.splinewalk, name).get_rna_type()
        for name in dir(bpy.ops.splinewalk)
    }

    def descend(name, rna):
        found[name] = rna
        for field in rna.properties:
            group = getattr(field, "fixed_type", None)
            if group and group.base and group.base.identifier == "PropertyGroup":
                descend(f"{name}.{field.identifier}", group)

    for owner in ("Curve", "Object", "WindowManager"):
        descend(
            f"{owner}.splinewalk",
            getattr(bpy.types, owner).bl_rna.properties["splinewalk"].fixed_type,
        )
    return found


def _arguments(name, function):
    yield name
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = f" #{position}" if each.kind == each.POSITIONAL_OR_KEYWORD else ""
        default = "" if each.default is each.empty else f"={each.default!r}"
        yield f"{name}({each.name}{default}){place}"


def _python_names():
    for name in api.__all__:
        value = getattr(api, name)
        yield from (
            _arguments(f"api.{name}", value) if inspect.isfunction(value) else [f"api.{name}"]
        )
    yield from (f"core.{name}" for name in core.__all__)
    for name, member in inspect.getmembers(core.Spline):
        if not name.startswith("_") and "Not public" not in (member.__doc__ or ""):
            yield from (
                _arguments(f"Spline.{name}", member) if callable(member) else [f"Spline.{name}"]
            )
    for name, options in (("import", formats.ImportOptions), ("export", formats.ExportOptions)):
        yield from (
            f"api.{name}_file({key}={value!r})" for key, value in options._field_defaults.items()
        )


def public_names():
    names = set(_python_names())
    for owner, rna in registered_types().items():
        if owner.rpartition(".")[2] in ("hover", "select", "context_menu", "look", "links"):
            continue  # These are the tool's own workings.
        names.add(owner)
        for field in rna.properties:
            inherited = field.identifier in ("name", "check_existing")
            if field.is_runtime and not inherited and (not field.is_hidden or "ops" in owner):
                names.add(f"{owner}.{field.identifier}: {field.type}")
                # A .blend holds the number of an enum's item, so that is pinned too.
                for item in getattr(field, "enum_items", ()):
                    names.add(f"{owner}.{field.identifier}: {item.identifier} = {item.value}")
    return names
