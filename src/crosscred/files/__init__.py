"""Files: writing each whole or not at all, in the formats that people open, here or in a store."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
