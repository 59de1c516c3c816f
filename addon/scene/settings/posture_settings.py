"""Declares the settings that make a walker's body move as a living thing does."""

from bpy.props import BoolProperty, FloatProperty

from .declaring import Role, Settings, hidden, setting, share


class PostureSettings(Settings):
    """The posture's share of a walker's settings."""

    turn_time: float = setting(
        FloatProperty,
        "Turn Time",
        "The time that it takes for a quarter turn, at a corner or on the spot",
        Role.MODEL,
        subtype="TIME_ABSOLUTE",
        step=10,
        min=0,
        soft_max=2,
    )
    head_lead: float = share(
        "Look into Bends", "How far its head turns before its body does", 0, Role.MODEL
    )
    body_lean: float = share(
        "Lean", "How far its upper body leans into bends and hills", 0, Role.MODEL
    )
    bend: float = share("Bend", "How far its body curves with the path", 0, Role.MODEL)
    is_bent: bool = hidden(BoolProperty, "Whether modifiers bend its meshes", Role.KEPT)
    least_pace: float = share(
        "Least Pace",
        "How quickly its cycle goes on while it stands, against its usual speed",
        0,
        Role.MODEL,
    )
