"""Territories: residuals by postcode, smoothed over the map and banded into zones (Anderson)."""

from crosscred.territories._distances import DISTANCE_FUNCTIONS, DistanceFunction
from crosscred.territories._drawing import Method, Territories, draw
from crosscred.territories._homes import find_homes, with_home_zones
from crosscred.territories._zones import with_held_out_zones, with_zones

__all__ = [
    "DISTANCE_FUNCTIONS",
    "DistanceFunction",
    "Method",
    "Territories",
    "draw",
    "find_homes",
    "with_held_out_zones",
    "with_home_zones",
    "with_zones",
]
