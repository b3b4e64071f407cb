"""YAML and JSON files.

Scalars stay text, so that `007` and `NO` are names until a schema says otherwise.
"""

import json
import re
from collections.abc import Iterator, Mapping, Set
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain
from numbers import Number
from os import PathLike
from typing import Annotated, Any, TypeVar, get_args

import yaml
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from assortium.errors import InputError, described, suggestion
from assortium.formats import FORMAT_VERSION, check_version
from assortium.formats.text import GUESS, FilePath, Spelling, clean, read_text

Keys = tuple[str | int, ...]
Item = TypeVar("Item")
MOST_REPEATED = 1_000_000  # values that a file may add by means of aliases


def as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


OneOrMore = Annotated[list[Item], BeforeValidator(as_list)]


class Schema(BaseModel):
    """Refuses unknown keys, and names the nearest known one."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, frozen=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        for key in data:
            if key not in cls.model_fields:
                hint = suggestion(str(key), cls.model_fields)
                raise KeyFault(
                    key, f"unknown key{hint or '; the keys are ' + ', '.join(cls.model_fields)}"
                )
        # `key:` with nothing after it means the default, except where None is a value of its own.
        return {
            key: value for key, value in data.items() if value is not None or cls._takes_none(key)
        }

    @classmethod
    def _takes_none(cls, key: str) -> bool:
        return type(None) in get_args(cls.model_fields[key].annotation)


class KeyFault(ValueError):
    """A validator's complaint about one key of the mapping that it is checking."""

    def __init__(self, key: Any, cause: str) -> None:
        super().__init__(cause)
        self.key = key


Parsed = TypeVar("Parsed", bound=BaseModel)


@dataclass
class Document:
    source: str
    data: Any
    places: dict[Keys, str] = field(default_factory=dict)  # the file and line of each key

    def error(self, keys: Keys, cause: str) -> InputError:
        known = (keys[:end] for end in range(len(keys), 0, -1) if keys[:end] in self.places)
        place = next((self.places[each] for each in known), self.source)
        path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
        return InputError(f"{place}{', key ' + path.lstrip('.') if path else ''}: {cause}")

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Give this place to any `InputError` raised inside."""
        try:
            yield
        except InputError as error:
            raise self.error(keys, str(error)) from None

    def parse(self, schema: type[Parsed], *keys: str | int) -> Parsed:
        data = self.data
        for key in keys:
            data = data[key]
        return self.check(TypeAdapter(schema), data, *keys)

    def check(self, adapter: TypeAdapter[Item], data: Any, *keys: str | int) -> Item:
        """Parse `data`, which stands for what is at `keys`."""
        try:
            return adapter.validate_python(data)
        except ValidationError as failure:
            # Of a union's alternatives, the one that got furthest is the one that was meant.
            faults = [(_real_keys(data, fault), fault) for fault in failure.errors()]
            inner, fault = max(faults, key=lambda pair: len(pair[0]))
            raise self.error((*keys, *inner), _cause(fault)) from None


def _real_keys(data: Any, fault: Any) -> Keys:
    """The fault's location, without the labels that pydantic adds for unions and wrapped values."""
    keys: list[str | int] = []
    for key in fault["loc"]:
        in_list = isinstance(data, list) and isinstance(key, int)
        if in_list or (isinstance(data, Mapping) and key in data):
            keys.append(key)
            data = data[key]
    if fault["type"] == "missing":
        keys.append(fault["loc"][-1])
    if isinstance(error := fault.get("ctx", {}).get("error"), KeyFault):
        keys.append(error.key)
    return tuple(keys)


def _cause(fault: Any) -> str:
    if fault["type"] == "missing":
        return "this key is required"
    if fault["type"] == "value_error":
        return str(fault["ctx"]["error"])
    expected = "expected keys and values" if fault["type"] == "model_type" else fault["msg"]
    return f"{expected[0].lower()}{expected[1:]}, but found {str(fault['input'])[:60]!r}"


def read_document(path: FilePath, spelling: Spelling = GUESS) -> Document:
    """Read a file that holds one mapping."""
    return parse_document(read_text(path, spelling), str(path))


def parse_document(text: str, source: str) -> Document:
    """Parse text that holds one mapping. `source` names it in errors."""
    document = Document(source, None)
    try:
        document.data = _load_json(text, document) or _load_yaml(text, document)
    except RecursionError:
        raise InputError(f"{source}: it is nested too deeply, or refers to itself") from None
    if not isinstance(document.data, dict):
        raise InputError(f"{source}: expected lines of the form 'key: value'")
    check_version(document.data.pop("format_version", FORMAT_VERSION), source)
    return document


def open_document(source: Any, what: str, spelling: Spelling = GUESS) -> Document:
    """Read a file, or take a dict as if it had been read from one."""
    if isinstance(source, str | PathLike):
        return read_document(source, spelling)
    if not isinstance(source, Mapping):
        raise InputError(f"{what} must be a file's path or a dict, not {described(source)}")
    try:
        return Document(f"the {what}", _as_read(source))
    except RecursionError:
        raise InputError(f"the {what} is nested too deeply, or refers to itself") from None


def _as_read(value: Any) -> Any:
    if isinstance(value, Mapping) or (hasattr(value, "to_dict") and hasattr(value, "name")):
        return {clean(str(key)): _as_read(each) for key, each in value.items()}
    if isinstance(value, Set):
        return sorted(map(str, value))
    if isinstance(value, list | tuple) or (hasattr(value, "tolist") and value.ndim > 0):
        return [_as_read(each) for each in value]
    return clean(str(value)) if isinstance(value, str | Number) else value


def _load_json(text: str, document: Document) -> Any:
    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(dict(pairs)) < len(pairs):
            raise ValueError("a repeated key")
        return {clean(key): value for key, value in pairs}

    try:
        return json.loads(
            text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str
        )
    except json.JSONDecodeError as error:
        if document.source.lower().endswith(".json"):
            raise InputError(f"{document.source}, line {error.lineno}: {error.msg}") from None
    except ValueError:
        pass  # YAML reads JSON too, and knows the line
    return None


def _load_yaml(text: str, document: Document) -> Any:
    tabbed = re.search(r"(?m)^ *\t[ \t]*[^\s#]", text)
    if tabbed and re.search(r"(?m)^ +[^\s#]", text):
        line = text.count("\n", 0, tabbed.start()) + 1
        raise InputError(
            f"{document.source}, line {line}: indented with a tab, where other lines have spaces"
        )
    # Editors and web pages put tabs and no-break spaces where YAML wants spaces.
    text = re.sub(
        r"(?m)^[ \t]+|(?<=:)\t+|\t+(?=#|\r?$)",
        lambda run: run.group().expandtabs(4),
        text.replace("\xa0", " "),
    )
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f", line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        raise InputError(f"{document.source}{place}: {getattr(error, 'problem', error)}") from None
    if root is None:
        raise InputError(f"{document.source}: the file is empty")
    if _expanded_size(root, {}) > len(text) + MOST_REPEATED:
        raise InputError(
            f"{document.source}: its aliases repeat more than the limit of {MOST_REPEATED:,} values"
        )
    return _convert(root, (), document)


def _expanded_size(node: yaml.Node, sizes: dict[int, int]) -> int:
    """How many values `node` stands for, counted without expanding its aliases."""
    if id(node) not in sizes:
        if isinstance(node, yaml.ScalarNode):
            return 1 + len(node.value) // 64
        parts = node.value if isinstance(node, yaml.SequenceNode) else chain(*node.value)
        sizes[id(node)] = 1 + sum(_expanded_size(part, sizes) for part in parts)
    return sizes[id(node)]


def _convert(node: yaml.Node, keys: Keys, document: Document) -> Any:
    document.places.setdefault(keys, f"{document.source}, line {node.start_mark.line + 1}")
    if isinstance(node, yaml.ScalarNode):
        if not node.style and node.value[:1] in tuple("“‘„"):
            raise document.error(keys, f"{node.value} has curly quotes; type straight ones")
        return None if node.tag.endswith(":null") else clean(node.value)
    if isinstance(node, yaml.SequenceNode):
        return [_convert(item, (*keys, place), document) for place, item in enumerate(node.value)]
    inherited: dict[str, Any] = {}
    mapping: dict[str, Any] = {}
    for label, value in node.value:
        if not isinstance(label, yaml.ScalarNode):
            raise document.error(keys, "a key must be a name, not a list or a mapping")
        key = clean(label.value)
        if label.tag.endswith(":merge"):
            inherited |= _merged(value, keys, document)
            continue
        document.places[*keys, key] = f"{document.source}, line {label.start_mark.line + 1}"
        if key in mapping:
            raise document.error((*keys, key), "this key is given twice")
        mapping[key] = _convert(value, (*keys, key), document)
    return inherited | mapping


def _merged(node: yaml.Node, keys: Keys, document: Document) -> dict[str, Any]:
    """What `<<` brings in. Of several mappings, the earlier wins."""
    merged: dict[str, Any] = {}
    for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
        if not isinstance(part, yaml.MappingNode):
            raise document.error(keys, "'<<' takes a mapping, or a list of mappings")
        for key, value in _convert(part, keys, document).items():
            merged.setdefault(key, value)
    return merged
