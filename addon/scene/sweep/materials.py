"""Keeps a sweep's Material setting and its mesh's material slots in step."""

from collections.abc import Sequence

from bpy.types import Material, Mesh

from ..blender import rna
from ..settings.sweep_settings import SweepSettings
from . import outlines

# On the mesh: the names of the materials that the sweep last gave it.
_GIVEN = "splinewalk_materials"


def sync(sweep: SweepSettings, mesh: Mesh) -> None:
    """Makes the mesh's material slots and the sweep's Material setting agree.

    If the setting or the profile has changed, the slots follow. Otherwise the setting follows the
    slots, so that a material that the user picks in the Material tab stays.
    """
    wanted = [sweep.material] if sweep.material else outlines.materials_of(sweep)
    if rna.custom(mesh, _GIVEN) is not None:
        is_changed = rna.custom(mesh, _GIVEN) != _names(wanted)
    else:
        is_changed = bool(sweep.material) or not mesh.materials
    if is_changed and mesh.materials[:] != wanted:
        for index, material in enumerate(wanted):
            if index < len(mesh.materials):
                mesh.materials[index] = material
            else:
                mesh.materials.append(material)
        while len(mesh.materials) > len(wanted):
            mesh.materials.pop()
    elif not is_changed and (sweep.material or not wanted):
        rna.assign(sweep, material=mesh.materials[0] if mesh.materials else None)
        wanted = [sweep.material] if sweep.material else []
    if rna.custom(mesh, _GIVEN) != _names(wanted):
        mesh[_GIVEN] = _names(wanted)


def _names(materials: Sequence[Material | None]) -> str:
    return "\n".join(each.name_full if each else "" for each in materials)
