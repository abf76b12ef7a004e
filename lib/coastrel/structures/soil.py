"""Layers of soil, and the springs that they put on a pile."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from coastrel.checks import not_negative, numbers, single
from coastrel.structures.beam import Bed


@dataclass(frozen=True)
class Layer:
    """From `top` to `bottom` (m below the sea bed; `math.inf` for no bottom), with its
    coefficient of horizontal subgrade reaction in kN/m³."""

    top: float
    bottom: float
    modulus: float
    name: str = ""

    def __post_init__(self) -> None:
        label = f"soil layer {self.name!r}" if self.name else "a soil layer"
        for field in ("top", "modulus"):
            what = f"The {field} of {label}"
            single(what, not_negative(what, getattr(self, field)))
        if not numbers(f"The bottom of {label}", self.bottom) > self.top:
            raise ValueError(
                f"The bottom of {label} is {self.bottom:g} m, but it must be below its top, "
                f"{self.top:g} m. Give depths downward from the sea bed."
            )

    def __str__(self) -> str:
        span = f"{self.top:g} to {self.bottom:g} m"
        return f"{self.name!r} ({span})" if self.name else f"the layer from {span}"


def checked_profile(layers: Iterable[Layer], depth: float) -> tuple[Layer, ...]:
    """The layers from the top down. They must fill the ground to `depth` (m), each part once."""
    layers = list(layers)
    if not all(isinstance(layer, Layer) for layer in layers):
        raise TypeError(f"The soil is {layers!r}, but it must list Layer(top, bottom, modulus).")
    profile = tuple(sorted(layers, key=lambda layer: layer.top))
    reached, above = 0.0, "the sea bed"
    for layer in profile:
        if layer.top > reached + 1e-9:
            raise ValueError(
                f"The soil has a gap from {reached:g} to {layer.top:g} m, between {above} and "
                f"{layer}. Make the two meet, or add a layer; one of modulus 0 gives no support."
            )
        if layer.top < reached - 1e-9:
            raise ValueError(f"In the soil, {above} and {layer} overlap. Make the two meet.")
        reached, above = layer.bottom, str(layer)
    if reached < depth - 1e-9:
        raise ValueError(
            f"The soil ends {reached:g} m below the sea bed, but the piles go to {depth:g} m. "
            "Extend the last layer, or shorten the embedment."
        )
    return profile


def pile_bed(layers: Iterable[Layer], diameter: float, free_height: float, rake: float) -> Bed:
    """The springs along a pile whose head is `free_height` m above the sea bed; `rake` in °."""
    cosine = math.cos(math.radians(rake))
    return tuple(
        (
            (free_height + layer.top) / cosine,
            (free_height + min(layer.bottom, 1e6)) / cosine,
            layer.modulus * diameter,
        )
        for layer in layers
    )
