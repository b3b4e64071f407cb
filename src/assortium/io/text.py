"""The former home of `assortium.formats.text`."""

from assortium.formats.text import GUESS, FilePath, Spelling, clean, decode, read_bytes

__all__ = ["GUESS", "FilePath", "Spelling", "clean", "decode", "read_bytes"]
