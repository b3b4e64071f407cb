"""`snakemake --logger assortium`: one progress display in place of a paragraph for each job.

Snakemake finds this package by its name, and imports it for any workflow. So it imports little.
The Snakefile speaks to it through fields of log records: `outcome` once it has read the config,
and `progress` before the first job. Without the second, Snakemake's own messages pass through.
"""

import argparse
import logging
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

if TYPE_CHECKING:
    from snakemake_logger_plugin_assortium.display import Display

_PREAMBLE = (LogEvent.WORKFLOW_STARTED, LogEvent.RESOURCES_INFO, LogEvent.RUN_INFO)
_CHATTER = ("Assuming unrestricted", "Using shell", "Group jobs:", "Conda environments: ignored")
_UP_TO_DATE = "Nothing to be done"
_LOG_LINES = 40  # of a failed job


class LogHandler(LogHandlerBase):
    writes_to_stream = has_filter = True
    writes_to_file = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        from snakemake.logging import DefaultFilter

        given = self.common_settings
        self._stream = sys.stdout if given.stdout else sys.stderr
        self._usual = DefaultFilter(
            given.quiet, given.debug_dag, given.verbose, given.dryrun, given.printshellcmds
        )
        quiet = {each.name for each in given.quiet or ()}
        self._silent = bool(quiet & {"ALL", "PROGRESS"})
        self._plain = given.dryrun or given.verbose or given.printshellcmds
        self._display: Display | None = None
        self._outcome: Callable[[], list[str]] | None = None
        self._planned = self._failed = False
        self._log = ""

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self._emit(record, getattr(record, "event", None))
        except OSError:  # the terminal has gone, which is no reason to stop the run
            pass
        except Exception:
            self.handleError(record)

    def _emit(self, record: Any, event: LogEvent | None) -> None:
        self._planned |= hasattr(record, "progress") or record.getMessage().startswith(_UP_TO_DATE)
        self._failed |= record.levelno >= logging.ERROR
        if hasattr(record, "outcome"):
            self._outcome = record.outcome
        elif hasattr(record, "progress"):
            if not self._plain:
                from snakemake_logger_plugin_assortium.display import Display

                self._display = Display(record.progress, self._stream, self._silent)
                self._log = record.log
        elif self._display:
            self._follow(self._display, record, event)
        elif event == LogEvent.ERROR and not self._outcome and (fault := _config_fault()):
            print(f"error: {fault}", file=sys.stderr)
        elif self._usual.filter(record):
            text = self.format(record)
            if text and (self._plain or not (event in _PREAMBLE or text.startswith(_CHATTER))):
                print(text, file=self._stream, flush=True)

    def _follow(self, display: "Display", record: Any, event: LogEvent | None) -> None:
        if event == LogEvent.JOB_INFO:
            display.start(record.jobid, record.created)
        elif event == LogEvent.JOB_FINISHED:
            display.finish(record.job_id, record.created)
        elif event == LogEvent.JOB_ERROR:
            if not record.indent:  # the steps of a group fail as one
                making = f"making {', '.join(record.output)}"
                display.fail([record.jobid], _failure([making, record.rule_msg], record.log))
        elif event == LogEvent.GROUP_ERROR:
            steps = [step["jobid"] for step in record.job_error_info]
            display.fail(steps, _failure([], record.aux_logs))
        elif record.levelno >= logging.WARNING and not _is_of_a_job(record):
            display.say(self.format(record))

    def close(self) -> None:
        display, outcome, self._display, self._outcome = self._display, self._outcome, None, None
        succeeded = display.close() if display else not self._failed
        if display and not succeeded:
            print(f"Finished jobs are kept. Snakemake's log: {self._log}", file=self._stream)
        elif succeeded and outcome and self._planned and not self.common_settings.dryrun:
            for line in outcome():
                print(line, flush=True)
        super().close()


def _is_of_a_job(record: logging.LogRecord) -> bool:
    """Whether it says only that a script failed, and that script's log says why."""
    return "CalledProcessError in file" in record.getMessage()


def _failure(remarks: Iterable[str | None], logs: Iterable[str]) -> str:
    lines = [f"  {remark}" for remark in remarks if remark]
    for log in map(Path, logs):
        if log.is_file():
            said = log.read_text(encoding="utf-8", errors="replace").splitlines()[-_LOG_LINES:]
            lines += [f"  {log} says:", *(f"    {each}" for each in said)]
    return "\n".join(lines)


def _config_fault() -> str | None:
    """Snakemake reads each `--configfile` before the Snakefile can, and its error names none."""
    from assortium.errors import InputError
    from assortium.formats.documents import read_document

    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    for path in parser.parse_known_args()[0].configfile:
        try:
            if Path(path).is_file():
                Path(path).read_text(encoding="utf-8")
            read_document(path)
        except UnicodeDecodeError as error:
            line = error.object.count(b"\n", 0, error.start) + 1
            return f"{path}, line {line}: Snakemake reads only UTF-8; save the file as that"
        except (InputError, OSError) as error:
            return str(error)
    return None
