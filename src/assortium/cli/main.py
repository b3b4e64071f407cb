"""The `assortium` program. Each command reads its options, calls the library, shows the result."""

import atexit
import contextlib
import gc
import io
import logging
import sys
import warnings
from typing import Annotated, Any

import typer

import assortium
from assortium.cli.evaluate import evaluate
from assortium.cli.fit import fit
from assortium.cli.groups import with_groups
from assortium.cli.init import examples, init
from assortium.cli.optimize import optimize
from assortium.cli.solve import solve
from assortium.cli.sweep import sweep
from assortium.errors import InputError, InputWarning, SolverError

app = typer.Typer(
    help="Find the provably best assortment of products for your customers.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in (solve, evaluate, sweep, optimize, fit, examples, init):
    app.command()(with_groups(_command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(assortium.__version__)
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"warning: {message}", file=sys.stderr)


class _ToStderr(logging.Handler):
    """Looks the stream up each time, as a live status line puts its own in place."""

    def emit(self, record: logging.LogRecord) -> None:
        with contextlib.suppress(OSError):
            print(self.format(record), file=sys.stderr, flush=True)


def main() -> None:
    atexit.register(gc.freeze)  # or Python would scan every object on its way out
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's encoding
        sys.stdout.reconfigure(errors="backslashreplace")
    logger, handler = logging.getLogger("assortium"), _ToStderr()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings(action="default", category=InputWarning):
            warnings.showwarning = _show_warning
            app()
    except (InputError, SolverError, MemoryError, OSError) as error:
        print(f"error: {str(error) or 'out of memory'}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        logger.removeHandler(handler)
