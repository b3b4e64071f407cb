"""Writes docs/reference.md from the public docstrings."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import assortium

PAGE = Path(__file__).with_name("reference.md")
LEAD = """# Python reference

`make reference` writes this page from the docstrings. Each name is an attribute of `assortium`,
and keeps working in later releases.
"""
_SECTION = re.compile(r"(?m)^(\w[\w ]*)\n-{3,}\n")
_ENTRY = re.compile(r"(?m)^(\S.*)\n?((?:    .*\n?)*)")


def sections(thing: Any) -> tuple[str, dict[str, str]]:
    """A NumPy-style docstring's opening text, and its sections by title."""
    lead, *rest = _SECTION.split(inspect.getdoc(thing) or "")
    return lead.strip(), dict(zip(rest[::2], rest[1::2], strict=True))


def parameters(thing: Any) -> list[inspect.Parameter]:
    found = inspect.signature(thing).parameters.values()
    return [each for each in found if each.name != "self" and not each.name.startswith("_")]


def _signature(thing: Any) -> str:
    bare = [each.replace(annotation=each.empty) for each in parameters(thing)]
    return str(inspect.Signature(bare))


def _described(title: str, thing: Any, level: int) -> Iterator[str]:
    lead, parts = sections(thing)
    called = inspect.isroutine(thing) or "Parameters" in parts
    yield f"{'#' * level} {title}\n"
    if called:
        yield f"`{title.rpartition('.')[2]}{_signature(thing)}`\n"
    yield f"{lead}\n"
    for heading, body in parts.items():
        yield f"**{heading}**\n"
        for head, text in _ENTRY.findall(body):
            name, _, kind = head.partition(" : ")
            words = " ".join(text.split())
            yield f"- `{name}`" + f" ({kind})" * bool(kind) + f": {words}" * bool(words)
        yield ""


def public() -> Iterator[tuple[str, Any]]:
    """Each public name, then the members that its class adds."""
    for name in sorted(assortium.__all__, key=str.casefold):
        thing = getattr(assortium, name)
        yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            own = isinstance(value, property | classmethod) or inspect.isfunction(value)
            inherited = any(hasattr(base, member) for base in thing.__bases__)
            if own and not inherited and not member.startswith("_") and value.__doc__:
                yield f"{name}.{member}", getattr(thing, member)


def page() -> str:
    lines = [LEAD]
    for name, thing in public():
        if inspect.isfunction(thing) and "." not in name and thing.__name__ != name:
            lines += [f"## {name}\n", f"Another name for `{thing.__name__}`.\n"]
        else:
            lines += _described(name, thing, 2 + name.count("."))
    return "\n".join(lines).rstrip() + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
