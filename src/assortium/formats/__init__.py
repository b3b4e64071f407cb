"""From files and DataFrames to text, tables and documents. Nothing here knows what a product is."""

from assortium.errors import InputError

FORMAT_VERSION = 1  # of every stored instance, model and result


def check_version(version: object, path: object) -> None:
    if str(version) != str(FORMAT_VERSION):
        raise InputError(
            f"{path}: it has format version {version}, and this Assortium reads version "
            f"{FORMAT_VERSION}; upgrade Assortium"
        )
