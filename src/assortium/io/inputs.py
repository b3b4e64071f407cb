"""The options that describe one instance, matched to their kind of input."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from assortium.errors import InputError, suggestion, warn
from assortium.formats.text import Spelling
from assortium.io.kinds import KINDS, OPTIONS
from assortium.io.kinds.base import SEGMENT, SPELLING, Kind

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture


class Inputs:
    """Takes any of `OPTIONS` by keyword. One at its default counts as not given."""

    def __init__(self, **options: Any) -> None:
        self._given: dict[str, Any] = {}
        for name, value in options.items():
            if name not in OPTIONS:
                raise InputError(f"there is no input {name!r}{suggestion(name, OPTIONS)}")
            option = OPTIONS[name]
            checked = None if value is None else option.checked(value)
            if checked is not None and (option.is_path or checked != option.default):
                self._given[name] = checked

    def spelling(self) -> Spelling:
        given = {option.name: self._given.get(option.name) for option in SPELLING}
        if SEGMENT.name in self._given:  # short for --column segment=HEADING
            given["column"] = (*(given["column"] or ()), f"segment={self._given[SEGMENT.name]}")
        return Spelling(**given)

    def named(self) -> dict[str, str]:
        """The files and folders, by option."""
        return {
            name: str(value)
            for name, value in self._given.items()
            if OPTIONS[name].is_path and isinstance(value, str | PathLike)
        }

    def paths(self) -> list[str]:
        """Every file that is read."""
        return [
            file
            for name, path in self.named().items()
            for file in [Path(path, each).as_posix() for each in OPTIONS[name].members] or [path]
        ]

    def kind(self) -> Kind:
        """The one kind that the options describe."""
        kinds = [kind for kind in KINDS if any(need.name in self._given for need in kind.needs)]
        if len(kinds) != 1 or not all(need.name in self._given for need in kinds[0].needs):
            ways = [" with ".join(need.name for need in kind.needs) for kind in KINDS]
            raise InputError(f"give one instance: {', '.join(ways[:-1])} or {ways[-1]}")
        (kind,) = kinds
        for name in list(self._given):
            if OPTIONS[name] not in (*kind.needs, *kind.takes, *SPELLING):
                takers = [other.needs[0].name for other in KINDS if OPTIONS[name] in other.takes]
                fault = f"--{name} goes with --{' or --'.join(takers)}, not --{kind.needs[0].name}"
                if not OPTIONS[name].tolerated:
                    raise InputError(fault)
                warn(f"{fault}; it has no effect here, so leave it out")
                del self._given[name]
        return kind

    def read(self) -> "Instance | LogitMixture":
        kind, spelling = self.kind(), self.spelling()
        spelled = {option.name for option in (*SPELLING, SEGMENT)}
        own = {name: value for name, value in self._given.items() if name not in spelled}
        problem = kind.read(spelling, **own)
        spelling.refuse_unused_roles()
        return problem
