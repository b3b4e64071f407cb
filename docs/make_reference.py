"""Writes docs/reference.md from the public docstrings, and docs/commands.md from the commands."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer.main

import assortium
from assortium.cli.main import app

STUB = Path(assortium.__file__).with_suffix(".pyi")
LEAD = """# Python reference

`make reference` writes this page from the docstrings. Each name is an attribute of `assortium`,
and keeps working in later releases. The modules beneath are private.
"""
COMMANDS_LEAD = """# Commands

`make reference` writes this page from the command line's own help, which `--help` shows too.
[Formats](formats.md) describes the files, the JSON and the exit statuses.
"""
_GROUP = re.compile(r"(?m)^# (.+)\n((?:from .+\n)+)")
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


def groups() -> dict[str, list[str]]:
    """The public names, under the comments that head them in `__init__.pyi`."""
    found = _GROUP.findall(STUB.read_text(encoding="utf-8"))
    return {title: re.findall(r" as (\w+)", imports) for title, imports in found}


def public(names: list[str]) -> Iterator[tuple[str, Any]]:
    """Each name, then the members that its class adds."""
    for name in names:
        thing = getattr(assortium, name)
        yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            own = isinstance(value, property | classmethod) or inspect.isfunction(value)
            inherited = any(hasattr(base, member) for base in thing.__bases__)
            if own and not inherited and not member.startswith("_") and value.__doc__:
                yield f"{name}.{member}", getattr(thing, member)


def reference() -> Iterator[str]:
    yield from (LEAD, "| Task | Names |", "| --- | --- |")
    for title, names in groups().items():
        anchor = title.lower().replace(" ", "-")
        yield f"| [{title}](#{anchor}) | {', '.join(f'`{name}`' for name in names)} |"
    yield ""
    for title, names in groups().items():
        yield f"## {title}\n"
        for name, thing in public(names):
            if inspect.isfunction(thing) and "." not in name and thing.__name__ != name:
                yield from (f"### {name}\n", f"Another name for `{thing.__name__}`.\n")
            else:
                yield from _described(name, thing, 3 + name.count("."))


def _row(option: Any) -> str:
    """The first two cells of an option's row."""
    flags = ", ".join(f"`{flag}`" for flag in option.opts + option.secondary_opts)
    notes = ["Required."] * option.required + ["May be repeated."] * option.multiple
    if option.default is not None and not isinstance(option.default, bool):
        notes.append(f"Default: `{option.default}`.")
    return f"| {flags} | " + " ".join([option.help, *notes]).replace("|", r"\|")


def commands() -> Iterator[str]:
    """What one command alone takes stands under it, and the rest once, by the panels of --help."""
    defined = typer.main.get_command(app).commands  # type: ignore[attr-defined]
    takers: dict[tuple[str, str], list[str]] = {}
    for name, command in defined.items():
        for option in command.params:
            if option.param_type_name == "option" and not option.hidden:
                panel = option.rich_help_panel or "Other"
                takers.setdefault((panel, _row(option)), []).append(name)
    yield from (COMMANDS_LEAD, "| Command | Does |", "| --- | --- |")
    for name, command in defined.items():
        arguments = [each.name for each in command.params if each.param_type_name == "argument"]
        usage = " ".join(["assortium", name, *(f"[{each.upper()}]" for each in arguments)])
        yield f"| `{usage}` | {' '.join(command.help.split())} |"
    yield "\n## Options of several commands"
    shared = {key: names for key, names in takers.items() if len(names) > 1}
    for title in sorted(dict.fromkeys(panel for panel, _ in shared), key="Other".__eq__):
        yield f"\n### {title}\n\n| Option | Meaning | Commands |\n| --- | --- | --- |"
        for (panel, row), names in shared.items():
            if panel == title:
                yield f"{row} | {', '.join(names)} |"
    yield "\n## Options of one command"
    for name in defined:
        if rows := [f"{row} |" for (_, row), names in takers.items() if names == [name]]:
            yield from (f"\n### {name}\n\n| Option | Meaning |\n| --- | --- |", *rows)


def pages() -> dict[Path, str]:
    return {
        Path(__file__).with_name(f"{write.__name__}.md"): "\n".join(write()).rstrip() + "\n"
        for write in (reference, commands)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
