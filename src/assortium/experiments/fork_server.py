"""One process loads the libraries for a whole local run, and each job gets a fork of it.

Most steps take milliseconds, and loading numba or statsmodels takes a second or two. Snakemake
still starts and watches every job: the job's script hands its call over and waits for the ending.
"""

import contextlib
import os
import pickle
import signal
import socket
import sys
import threading

from assortium.experiments.calls import Call, Ending

ADDRESS = "ASSORTIUM_FORK_SERVER"  # the variable that tells the jobs where the socket is


def start() -> None:
    """Start the server. It ends when this process does, however that comes about."""
    import subprocess
    import tempfile

    if sys.platform != "linux":  # elsewhere, forking a process with libraries loaded is unsafe
        return
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = f"{tempfile.mkdtemp(prefix='assortium-')}/socket"  # only this user can enter
        listener.bind(address)
        listener.listen(socket.SOMAXCONN)
        lifeline, _held_until_exit = os.pipe()
        subprocess.Popen(
            [sys.executable, "-m", __name__, str(listener.fileno())],
            stdin=lifeline,
            pass_fds=[listener.fileno()],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
        )
        os.environ[ADDRESS] = address


def delegate(call: Call) -> Ending | None:
    """Have the server run `call`. None if there is no server."""
    if ADDRESS not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[ADDRESS])
        except OSError:
            return None
        try:
            connection.sendall(pickle.dumps(call))
            return pickle.load(connection.makefile("rb"))
        except (EOFError, OSError, KeyboardInterrupt):
            return Ending(True, "error: the step was stopped, perhaps for lack of memory")


def _serve(listener: socket.socket) -> None:
    import gc
    import select
    import shutil

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C ends the scripts, and the forks with them
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that finished forks need no waiting for
    gc.disable()
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with contextlib.suppress(EOFError, OSError), listener.accept()[0] as connection:
            with connection.makefile("rb") as request:
                call: Call = pickle.load(request)
            call.load()
            gc.freeze()
            if os.fork() == 0:
                try:
                    listener.close()
                    gc.enable()
                    _answer(call, connection)
                finally:
                    os._exit(0)
    shutil.rmtree(os.path.dirname(listener.getsockname()), ignore_errors=True)  # noqa: PTH120


def _answer(call: Call, connection: socket.socket) -> None:
    def end_with_script() -> None:
        with contextlib.suppress(OSError):
            connection.recv(1)
        os._exit(1)

    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    threading.Thread(target=end_with_script, daemon=True).start()
    connection.sendall(pickle.dumps(call.run()))


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)
