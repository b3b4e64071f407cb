"""Laying config files and `--config` values over one another."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from assortium.formats.documents import Document, parse_document, read_document
from assortium.formats.text import FilePath

FLAG = "--config"


def layered(paths: Sequence[FilePath], assignments: Sequence[str] = ()) -> Document:
    """Each file lies over the ones before it, and each `key=value` over all, as in Snakemake."""
    whole = Document(str(paths[-1]), {})
    for layer in [*map(read_document, paths), *map(_assignment, assignments)]:
        whole.data, whole.places = _merged(whole.data, layer.data), whole.places | layer.places
    return whole


def _assignment(entry: str) -> Document:
    """Snakemake would guess the value's type. Here it stays text until the schema reads it."""
    key, _, text = entry.partition("=")
    value: Any = text
    if text.strip() in ("", "null", "~") or text.lstrip().startswith(("{", "[")):
        value = parse_document(f"value: {text}", f"{FLAG} {key}").data["value"]
    elif len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        value = text[1:-1]
    return Document(FLAG, {key: value}, dict.fromkeys(_key_paths({key: value}), FLAG))


def _merged(base: Any, layer: Any) -> Any:
    if not (isinstance(base, Mapping) and isinstance(layer, Mapping)):
        return layer
    return {**base, **{key: _merged(base.get(key), value) for key, value in layer.items()}}


def _key_paths(data: Any, keys: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    for key, value in data.items() if isinstance(data, Mapping) else ():
        yield (*keys, key)
        yield from _key_paths(value, (*keys, key))
