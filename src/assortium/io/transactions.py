"""The options of a fit in a config file, and the files that a fit writes."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, Field

from assortium.estimation.estimators import fit_type
from assortium.formats.documents import OneOrMore, Schema
from assortium.formats.text import FilePath
from assortium.io.writing import write_csv, write_document

if TYPE_CHECKING:
    from assortium.estimation.result import Fit


class FitOptions(Schema):
    """The arguments of `assortium.fit`, as a config file gives them, with the types to sweep."""

    transactions: Path
    type: OneOrMore[Annotated[str, AfterValidator(fit_type)]] = Field(["logit"], min_length=1)
    attributes: list[str] | str | None = None
    categorical: list[str] | str | None = None
    classes: int | list[int] | str | None = None
    market_share: float | None = Field(None, gt=0, lt=1)
    column: dict[str, OneOrMore[str]] | list[str] | None = None
    no_purchase: str | None = None
    holdout: float | None = Field(None, ge=0, lt=1)
    starts: int | None = Field(None, ge=1)
    seed: int = Field(0, ge=0)
    encoding: str | None = None
    decimal: str | None = None
    codes: dict[str, str | bool] | OneOrMore[str] | None = None
    missing: OneOrMore[str] | None = None
    sheet: str | None = None
    shelf: Literal["all"] | None = None
    components: int | None = Field(None, ge=1)
    negative: list[str] | str | None = None
    chains: int | None = Field(None, ge=1)
    iterations: int | None = Field(None, ge=1)


def write_fit(fitted: "Fit", model: FilePath | None, partworths: FilePath | None = None) -> None:
    if model is not None:
        write_document(model, fitted.to_model_file())
    if partworths is not None:
        table = fitted.partworths()
        write_csv(partworths, [list(table.columns), *table.itertuples(index=False)])
