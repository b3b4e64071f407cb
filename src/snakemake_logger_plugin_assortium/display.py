"""A run's progress: one line that is redrawn on a terminal, and a line for each 5% elsewhere."""

import threading
import time
from datetime import timedelta
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from assortium.experiments.progress import Progress

STEP = 5  # percent between the lines of a log


class Display:
    def __init__(self, progress: Progress, stream: TextIO, silent: bool) -> None:
        self._progress, self._began = progress, time.time()
        self._console = Console(file=stream, markup=False, highlight=False, emoji=False)
        self._lock = threading.Lock()  # the line is redrawn by a thread of its own
        self._label = ""
        self._live: Live | None = None
        self._logged = 0
        self._logs = not silent and not self._console.is_interactive
        if not silent and self._console.is_interactive:
            # One line, as jobs write to the same terminal, and redrawing more would erase theirs.
            self._live = Live(
                console=self._console,
                get_renderable=self._bar,
                refresh_per_second=1,
                redirect_stdout=False,
                redirect_stderr=False,
                transient=True,
            )
            self._live.start()

    def start(self, job: int, now: float) -> None:
        with self._lock:
            if job in self._progress.work:
                self._progress.running[job] = now
                self._label = self._progress.at_work()
        if self._logs:
            percent, counts, label = self._state(now)
            if percent >= self._logged:
                self._logged = percent - percent % STEP + STEP
                self.say(f"{counts}  {label}")

    def finish(self, job: int, now: float) -> None:
        with self._lock:
            if job in self._progress.work:
                self._progress.finish(job, now)

    def fail(self, jobs: list[int], details: str) -> None:
        with self._lock:
            for job in jobs:
                self._progress.running.pop(job, None)
        work = self._progress.work
        labels = dict.fromkeys(work[job].label for job in jobs if job in work)
        group = f" (a group of {len(jobs)} steps)" * (len(jobs) > 1)
        self.say(f"Failed: {'; '.join(labels)}{group}", "bold red")
        self.say(details)

    def say(self, text: str, style: str | None = None) -> None:
        self._console.print(text, style=style, soft_wrap=True)

    def close(self) -> bool:
        """Whether every job was done."""
        complete = self._progress.done == len(self._progress.work)
        if self._live:
            self._live.stop()
        if self._live or self._logs:
            self.say(f"{self._state(time.time())[1]}  {'Done' if complete else 'Stopped'}")
        return complete

    def _state(self, now: float) -> tuple[int, str, str]:
        with self._lock:
            progress = self._progress
            percent, done = int(100 * progress.share(now)), progress.done
            self._label = progress.at_work() or self._label
        elapsed = timedelta(seconds=max(0, int(now - self._began)))
        counts = f"{percent:3}%  {elapsed}  {done:,} of {len(progress.work):,} jobs"
        return percent, counts, self._label

    def _bar(self) -> Table:
        percent, counts, label = self._state(time.time())
        row = Table.grid(padding=(0, 1), expand=True)
        for ratio in (None, None, 1):
            row.add_column(no_wrap=True, ratio=ratio)
        row.add_row(ProgressBar(100, percent, width=12), counts, Text(" ".join(label.split())))
        return row
