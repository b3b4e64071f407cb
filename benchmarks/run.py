"""What the suites share in one run: its options, and the notes that go under a table."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Rows = Iterator[dict[str, Any]]


@dataclass
class Run:
    patience: float = 1.0  # multiplies the baselines' time limits
    notes: list[str] = field(default_factory=list)  # of the suite that is running

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def limit(self, seconds: float, subject: str = "Each baseline") -> float:
        """A baseline's time limit, which is also stated under the table."""
        seconds *= self.patience
        self.note(f"{subject} gets {seconds:g} s. A figure marked ≥ is a lower limit.")
        return seconds

    def has(self, path: Path) -> bool:
        """Whether some public data is there. If not, a note says so."""
        if not (found := path.exists()):
            self.note(f"Rows on {path.parent.name}/{path.name} are skipped: that data is missing.")
        return found


RUN = Run()
