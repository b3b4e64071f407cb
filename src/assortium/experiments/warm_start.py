"""The fork server, under the name that folders made by `assortium init` in release 1.1 use."""

from assortium.experiments.fork_server import start

__all__ = ["start"]
