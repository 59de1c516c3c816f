"""Takes away all that the button has added to a model."""

from bpy.types import Object

from . import derived_actions, puppet_rigs, splitting


def restore(top: Object) -> None:
    splitting.put_back(top)
    puppet_rigs.put_back(top)
    derived_actions.discard_unused()
