"""Assortium: the provably best assortment for any model of how customers choose."""

import lazy_loader

__version__ = "1.1.0"

# The public names are listed in __init__.pyi. Each is imported on first use, so that the command
# line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
