"""Instances and records that the pipeline keeps between jobs."""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any

import numpy as np

from assortium.errors import InputError
from assortium.formats import check_version
from assortium.formats.text import FilePath, read_bytes
from assortium.io.writing import write_atomically, write_json
from assortium.problem.customers import Segments
from assortium.problem.instance import Instance
from assortium.problem.mixture import LogitMixture
from assortium.problem.products import Products, TextColumn
from assortium.problem.rankings import Rankings
from assortium.results.result import FORMAT_VERSION


def _damaged(path: FilePath) -> InputError:
    return InputError(f"{path}: the file is cut short or damaged; delete it and run again")


def save_record(path: FilePath, record: Mapping[str, Any]) -> None:
    write_json(path, {"format_version": FORMAT_VERSION, **record})


def load_record(path: FilePath) -> dict[str, Any]:
    data = read_bytes(path)
    try:
        record = json.loads(data)
        version = record["format_version"]
    except (ValueError, KeyError, TypeError):
        raise _damaged(path) from None
    check_version(version, path)
    return record


def save_arrays(path: FilePath, **arrays: Any) -> None:
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, format_version=FORMAT_VERSION, **arrays)
    write_atomically(path, buffer.getvalue())


def load_arrays(path: FilePath) -> dict[str, Any]:
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        version = arrays["format_version"]
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise _damaged(path) from None
    check_version(version, path)
    return arrays


def _plain_column(values: Any) -> list[Any]:
    try:
        values = values.as_numbers() if isinstance(values, TextColumn) else values
    except InputError:
        return list(values)
    return np.asarray(values).tolist()


def save_instance(path: FilePath, instance: Instance | LogitMixture) -> None:
    products = instance.products
    columns = {
        name: list(values) if name == "product" else _plain_column(values)  # names stay text
        for name, values in products.columns.items()
    }
    texts = {"names": products.names, "columns": columns, "attributes": products.attributes}
    if products.price is not None:
        texts["price"] = products.price
    about = {"counts": instance.counts, "respondents": instance.respondents}
    optional = {name: values for name, values in about.items() if values is not None}
    if (segments := instance.segments) is not None:
        texts["segments"], optional["segments"] = [segments.column, *segments.names], segments.codes
    labels = json.dumps(texts).encode()
    if isinstance(instance, Instance):
        choices: dict[str, Any] = instance.rankings._asdict()
    else:
        choices = {"utilities": instance.utilities}
    save_arrays(
        path,
        labels=np.frombuffer(labels, dtype=np.uint8),
        revenue=products.revenue,
        fixed_cost=products.fixed_cost,
        weights=instance.weights,
        **choices,
        **optional,
    )


def load_instance(path: FilePath) -> Instance | LogitMixture:
    arrays = load_arrays(path)
    labels = json.loads(arrays["labels"].tobytes())
    amounts, attributes = (arrays["revenue"], arrays["fixed_cost"]), labels.get("attributes", {})
    products = Products(
        tuple(labels["names"]), *amounts, labels["columns"], attributes, labels.get("price")
    )
    segments = None
    if "segments" in arrays:
        column, *names = labels["segments"]
        segments = Segments(column, tuple(names), arrays["segments"])
    customers = arrays["weights"], segments, arrays.get("counts"), arrays.get("respondents")
    if "utilities" in arrays:
        return LogitMixture(products, arrays["utilities"], *customers)
    return Instance(products, Rankings(arrays["starts"], arrays["items"]), *customers)


def load_rankings(path: FilePath) -> Instance:
    """For the steps that mean nothing unless each customer has one ranking."""
    instance = load_instance(path)
    if not isinstance(instance, Instance):
        raise InputError(f"{path}: this table needs first-choice customers, not logit ones")
    return instance
