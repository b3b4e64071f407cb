"""A choice model named in the config, with the products that it is to offer."""

from pathlib import Path
from typing import Any

from assortium.formats.documents import Document, Schema, read_document
from assortium.io.files import Files
from assortium.io.models import build_model, read_model
from assortium.io.user_code import source_files
from assortium.models.model import ChoiceModel
from assortium.problem.products import Products


class ModelSource(Schema):
    files: Files
    model: str | dict[str, Any]  # a model file's path, or its content

    def model_paths(self) -> list[str]:
        """The files that the model is read from, its Python code and what that imports included."""
        if isinstance(self.model, str):
            paths, folder = [self.model], Path(self.model).parent
            content = read_document(self.model).data
        else:
            paths, folder, content = [], Path(), self.model
        if "function" in content:
            paths += map(str, source_files(str(content["function"]), folder))
        return paths

    def read_model(self) -> ChoiceModel:
        if isinstance(self.model, str):
            return read_model(self.model)
        return build_model(Document("the config's model", self.model), Path())

    def read(self) -> tuple[Products, ChoiceModel]:
        from assortium.io.candidates import apply_design
        from assortium.io.instances import read_products

        model, files = self.read_model(), self.files
        if files.design:
            return apply_design(files.design, model, encoding=files.encoding)
        spelling = {"encoding": files.encoding, "decimal": files.decimal, "column": files.column}
        return read_products(
            files.products, vary=model.attributes, sheet=files.sheet, **spelling
        ), model
