"""The Toubia data as an instance, from either of its forms."""

from pathlib import Path

import numpy as np

from assortium.arrays import Floats
from assortium.experiments.bags import from_partworths
from assortium.experiments.records import Source
from assortium.experiments.toubia import ensure_orderings, find_partworths
from assortium.io.pld import read_pld
from assortium.io.store import save_instance


def read_partworths(path: Path) -> Floats:
    lines = path.read_text(encoding="ascii").splitlines()
    return np.loadtxt(lines[1:] if lines[0][0].isalpha() else lines, delimiter=",")


def read_toubia(folder: str, url: str, instance: str, source: str) -> None:
    if partworths := find_partworths(Path(folder)):
        save_instance(instance, from_partworths(read_partworths(partworths)))
        Source("their part-worths, with the catalogue of Belloni et al. (2008)").save(source)
    else:
        ensure_orderings(Path(folder), url)
        save_instance(instance, read_pld(folder))
        Source("the orderings of Bertsimas and Misic (2019)").save(source)
