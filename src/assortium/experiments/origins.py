"""Where an experiment's customers come from."""

from typing import NamedTuple

from assortium.experiments.families import PARAMETERS

SAMPLE = ("samples", "cutoff", "sampler")
_GENERATOR = ("products", "ground_truth", "transactions", "inclusion", "max_revenue")


class Origin(NamedTuple):
    """`folder` holds its customers; or, if they are `sampled`, the model to draw them from."""

    data: str  # what an experiment's `data` says
    parameters: tuple[str, ...]  # which an experiment may sweep
    inputs: tuple[str, ...]  # the keys that name its files
    folder: str
    caption: str

    @property
    def sampled(self) -> bool:
        return "samples" in self.parameters


ORIGINS = {
    "synthetic": Origin(
        "synthetic",
        ("family", *_GENERATOR, *PARAMETERS, *SAMPLE),
        (),
        "synthetic/N{products}_M{ground_truth}{variant}/rep{replication}",
        "Synthetic data, from the paper's generator.",
    ),
    "model": Origin(
        "model",
        SAMPLE,
        ("files", "model"),
        "model/{experiment}/seed{seed}/rep{replication}",
        "Customers simulated from the config's model, for the products in {files}.",
    ),
    "sales": Origin(
        "sales",
        SAMPLE,
        ("files", "fit"),
        "model/{experiment}/seed{seed}/rep{replication}",
        "A model fitted to transactions, from {files}.",
    ),
    "mixture": Origin(
        "mixture",
        ("products", "classes", "samples", "sampler"),
        (),
        "mixture/N{products}_C{classes}{variant}/rep{replication}",
        "Beyond the paper: simulated mixtures of logit classes.",
    ),
    "bags": Origin(
        "conjoint",
        ("respondents", "features"),
        (),
        "bags/R{respondents}_F{features}{variant}",
        "Simulated bags, not the Toubia data: simulated respondents, choosing among bags with the "
        "prices and features of that study.",
    ),
    "toubia": Origin(
        "conjoint",
        (),
        (),
        "toubia",
        "The Timbuk2 respondents of Toubia et al. (2003), read from {files}.",
    ),
    "conjoint": Origin("conjoint", (), (), "conjoint", "Data from {files}."),
    "files": Origin("files", (), ("files",), "files/{experiment}", "Data from {files}."),
}
DATA = tuple(dict.fromkeys(origin.data for origin in ORIGINS.values()))


def keys_of(data: str) -> set[str]:
    """The keys of an experiment that only some kinds of data have, and this one does."""
    chosen = [origin for origin in ORIGINS.values() if origin.data == data]
    return {key for origin in chosen for key in (*origin.parameters, *origin.inputs)}
