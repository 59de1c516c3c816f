"""The types of the stored settings, for the code that reads them.

properties/ declares the same fields to Blender, and a test keeps the two in step.
"""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, TypeVar

from bpy.types import Action, Camera, Collection, Curve, Material, Object

Entry = TypeVar("Entry", covariant=True)


class Group(Protocol):
    """What every property group can do. Items in brackets are its custom properties."""

    name: str
    bl_rna: Any

    def get(self, key: str, default: object = None) -> Any: ...
    def __contains__(self, key: str) -> bool: ...
    def __setitem__(self, key: str, value: object) -> None: ...
    def __delitem__(self, key: str) -> None: ...
    def is_property_set(self, name: str) -> bool: ...
    def path_from_id(self, name: str = "") -> str: ...
    def property_unset(self, name: str) -> None: ...


class Entries(Protocol[Entry]):
    """A collection property."""

    def __iter__(self) -> Iterator[Entry]: ...
    def __len__(self) -> int: ...
    def __getitem__(self, index: int) -> Entry: ...
    def add(self) -> Entry: ...
    def remove(self, index: int) -> None: ...
    def move(self, index: int, to: int) -> None: ...
    def clear(self) -> None: ...


class LinkSettings(Group, Protocol):
    object: Object | None
    tag: float
    met: Sequence[float]


class SplineSettings(Group, Protocol):
    id_data: Curve
    version: int
    links: Entries[LinkSettings]
    tie: str
    follow_deformation: bool


class FollowerSettings(Group, Protocol):
    id_data: Object
    version: int
    signature: str
    stretch: Sequence[float]
    shape_digest: str
    enabled: bool
    path: Object | None
    ground: Object | Collection | None
    ground_digest: str
    ground_has_gaps: bool
    sideways: float
    upward: float


class FacingSettings(FollowerSettings, Protocol):
    """Of a follower that puts objects on its path."""

    pacing: str
    look_forward: bool
    as_it_stands: bool
    forward_axis: str
    up_axis: str


class WheelSettings(Group, Protocol):
    id_data: Object
    object: Object | None
    bone: str
    radius: float
    axle: str
    steers: bool
    seat: Sequence[float]
    size: float
    spinner: Object | None
    own_keys: Action | None


class WalkerSettings(FacingSettings, Protocol):
    timing: str
    duration: float
    speed: float
    progress: float
    mode: str
    start_frame: int
    offset: float
    reverse: bool
    turn_around: bool
    ease: str
    ease_amount: float
    braking: float
    look_ahead: float
    target: Object | None
    bank: float
    bank_limit: float
    wheelbase: float
    leader: Object | None
    place: float
    gap: float
    table: str
    drivers: str
    led_by: str
    marker_label: str
    bone: str
    own_motion: bool
    level: bool
    influence: float
    stance: Sequence[float]
    rest_pose: Sequence[float]
    rest_turn: Sequence[float]
    rest_bone: str
    parent_scale: Sequence[float]
    carrier: Object | None
    mount: Object | None
    probe: Object | None
    socket: Object | None
    stage: Object | None
    keeper: Object | None
    own_keys: Action | None
    bake_note: str
    is_baked: bool
    start_distance: float
    arrival: Sequence[float]
    start_at_rest: bool
    end_at_rest: bool
    use_views: bool
    shared_camera: Camera | None
    grip: float
    acceleration: float
    deceleration: float
    friction: float
    least_speed: float
    ground_smoothing: float
    wheels: Entries[WheelSettings]
    active_wheel: int
    steering_limit: float
    on_rails: bool
    chassis: Object | None
    stride_action: Action | None
    stride_length: float
    stride_size: float
    stride_rig: Object | None
    displaced_action: Action | None


class ItemSettings(Group, Protocol):
    id_data: Object
    object: Object | None
    collection: Collection | None
    weight: float


class DecoratorSettings(FacingSettings, Protocol):
    items: Entries[ItemSettings]
    active_item: int
    start_item: ItemSettings
    end_item: ItemSettings
    order: str
    seed: int
    method: str
    frequency: int
    spacing: float
    gap: float
    fit: bool
    start: float
    end: float
    vertical: bool
    both_sides: bool
    turn_other_side: bool
    rotation: Sequence[float]
    scale: Sequence[float]
    random_offset: Sequence[float]
    random_rotation: Sequence[float]
    random_scale: Sequence[float]
    bend: bool
    speed: float
    geared_to: Object | None
    gear_ratio: float
    rail: Object | None
    clock: Object | None
    sharpest_bend: float


class SweepSettings(FollowerSettings, Protocol):
    profile: str
    profile_object: Object | None
    width: float
    height: float
    thickness: float
    caps: bool
    smooth: bool
    material: Material | None
    tolerance: float
    mitre_limit: float
    tile_size: float
    drape: bool
    start: float
    end: float
    end_walker: Object | None
    clock: Object | None


class ObjectSettings(Group, Protocol):
    walker: WalkerSettings
    decorator: DecoratorSettings
    sweep: SweepSettings
    tie: str
    spine: Object | None
    twin: Object | None


Settings = SplineSettings | FollowerSettings
