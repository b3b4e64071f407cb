"""The options that describe one instance, matched to their kind of input."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from assortium.errors import InputError, warn
from assortium.io.options import OPTIONS, PLD_FILES, SPELLING, ReadOptions

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture


class Kind(NamedTuple):
    """The first option that it needs also names its module here, which has `read_instance`."""

    needs: tuple[str, ...]
    takes: tuple[str, ...]


_OF_UTILITIES = ("segment", "cutoff", "threshold", "choice", "scale")
_OF_SURVEYS = ("products", "items", "codes", "missing")
KINDS = (
    Kind(("rankings",), (*_OF_SURVEYS, "segment", "cutoff")),
    Kind(("ranks",), (*_OF_SURVEYS, "segment", "cutoff")),
    Kind(("utilities",), (*_OF_SURVEYS, *_OF_UTILITIES)),
    Kind(("partworths", "design"), _OF_UTILITIES),
    Kind(("pld",), ("instance", "cutoff")),
)


class Inputs(ReadOptions):
    def _given(self) -> list[str]:
        """An option at its default counts as not given."""
        return [
            name
            for name, option in OPTIONS.items()
            if (value := getattr(self, name)) is not None
            and (option.is_path or value != option.default)
        ]

    def named(self) -> dict[str, str]:
        """The files and folders, by option."""
        paths = {name: getattr(self, name) for name in OPTIONS if OPTIONS[name].is_path}
        return {name: str(path) for name, path in paths.items() if isinstance(path, str | PathLike)}

    def paths(self) -> list[str]:
        """Every file that is read."""
        named = self.named()
        members = [Path(named["pld"], name).as_posix() for name in PLD_FILES if "pld" in named]
        return [path for name, path in named.items() if name != "pld"] + members

    def kind(self) -> Kind:
        """The one kind that the options describe."""
        given = self._given()
        kinds = [kind for kind in KINDS if set(kind.needs) & set(given)]
        if len(kinds) != 1 or not set(kinds[0].needs) <= set(given):
            ways = [" with ".join(kind.needs) for kind in KINDS]
            raise InputError(f"give one instance: {', '.join(ways[:-1])} or {ways[-1]}")
        (kind,) = kinds
        for name in given:
            if name not in (*kind.needs, *kind.takes, "sheet") and OPTIONS[name] not in SPELLING:
                takers = [other.needs[0] for other in KINDS if name in other.takes]
                fault = f"--{name} goes with --{' or --'.join(takers)}, not --{kind.needs[0]}"
                if name != "instance":  # which release 1.0 allowed with any kind
                    raise InputError(fault)
                warn(f"{fault}; it has no effect here, so leave it out")
        return kind

    def read(self) -> "Instance | LogitMixture":
        kind, spelling = self.kind(), self.spelling()
        if self.choice == "logit" and (self.cutoff, self.threshold) != (None, None):
            raise InputError(
                "--cutoff and --threshold are for first choices; with --choice logit, the "
                "utility of no purchase decides who buys"
            )
        if self.choice != "logit" and self.scale != 1:
            raise InputError("--scale changes nothing in a first choice; add --choice logit")
        if self.scale <= 0:
            raise InputError(f"scale must be above 0, not {self.scale:g}")
        reader = import_module(f"assortium.io.{kind.needs[0]}")
        problem: Instance | LogitMixture = reader.read_instance(self, spelling)
        spelling.refuse_unused_roles()
        return problem
