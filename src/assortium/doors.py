"""The few calls that go up the layers, such as `Result.tables`. `doors.pyi` lists them all."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("assortium", __file__)
