"""The former home of `assortium.formats.numbers`."""

from assortium.formats.numbers import parse_number

__all__ = ["parse_number"]
