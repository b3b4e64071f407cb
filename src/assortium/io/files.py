"""The arguments of `assortium.read`, as a part of a config."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, BeforeValidator, create_model

from assortium.formats.documents import Schema
from assortium.io.inputs import Inputs
from assortium.io.options import OPTIONS, Option

if TYPE_CHECKING:
    from assortium.problem.instance import Instance
    from assortium.problem.mixture import LogitMixture


def _existing(path: str) -> str:
    if not Path(path).exists():
        raise ValueError(
            f"there is no {path!r} (paths start from the folder that snakemake runs in)"
        )
    return path


Existing = Annotated[str, AfterValidator(_existing)]


def _field(option: Option) -> tuple[Any, Any]:
    check: Callable[[Any], Any] = option.checked
    plain = {"count": int, "number": float}.get(option.form, str)
    kind: Any = Existing if option.is_path else Annotated[plain, AfterValidator(check)]
    if option.form == "list":
        kind = Annotated[tuple[str, ...], BeforeValidator(lambda value: check(value) or ())]
    return (kind | None if option.default is None else kind), option.default


if TYPE_CHECKING:

    class _Keys(Schema):
        def __getattr__(self, key: str) -> Any: ...

else:
    _fields = {name: _field(option) for name, option in OPTIONS.items()}
    _Keys = create_model("_Keys", __base__=Schema, **_fields)


class Files(_Keys):
    """A key for each option of `assortium.read`. The files that it names must exist."""

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    def _inputs(self) -> Inputs:
        return Inputs(**{name: getattr(self, name) for name in OPTIONS})

    def check(self) -> None:
        """Raise an `InputError`, which is a `ValueError`, unless the keys describe one instance."""
        self._inputs().kind()

    def named(self) -> dict[str, str]:
        """The files and folders that are named, by key."""
        return self._inputs().named()

    def paths(self) -> list[str]:
        """Every file that is read, those in a folder included."""
        return self._inputs().paths()

    def read(self) -> "Instance | LogitMixture":
        return self._inputs().read()
