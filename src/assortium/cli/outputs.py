"""The files that a command was asked for."""

import shlex
import sys
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from assortium.api.outputs import Outputs, repeatable

if TYPE_CHECKING:
    from assortium.results.analysis import Analysis


class HeldOutputs(Outputs):
    """Written only once the answer is shown, so that a failure to write loses nothing."""

    held: "Analysis | None" = None

    def deliver(self, analysis: "Analysis", call: str) -> "Analysis":
        self.held = analysis
        return analysis

    def release(self, warned: Iterable[str]) -> None:
        if self.held is not None:
            notes = [*dict.fromkeys(f"Warning: {warning}" for warning in warned), *self.held.notes]
            command = shlex.join(["assortium", *sys.argv[1:]])
            self.write(repeatable(replace(self.held, notes=notes), "sh", command))
