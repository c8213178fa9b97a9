from ._component import CrosscredComponent as CrosscredComponent
from ._definitions import build_definitions as build_definitions
