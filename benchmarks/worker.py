"""Solves what it is asked on standard input, a line of JSON each time."""

import json
import os
import resource
import sys
from pathlib import Path


def peak_megabytes() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would include the parent's peak, which survives exec
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def serve() -> None:
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # so that nothing that a library prints is taken for a reply
    import assortium
    from assortium.io.store import load_instance

    for line in sys.stdin:
        path, options = json.loads(line)
        instance = load_instance(Path(path))
        if "method" in options:  # load it now, or the wait would count against its grace
            tiny = assortium.Instance.from_rankings([2.0, 1.0], [[1, 0]])
            assortium.solve(tiny, method=options["method"], backend=options.get("backend", "auto"))
        print(json.dumps("ready"), file=replies)
        try:
            result = assortium.solve(instance, **options)
        except assortium.InputError:
            if "method" not in options:
                raise
            reply = {"status": "refused", "seconds": options["time_limit"]}  # too large for it
        else:
            keys = ("status", "seconds", "revenue", "reach", "bound", "details")
            reply = {key: getattr(result, key) for key in keys} | {"megabytes": peak_megabytes()}
            reply["alternatives"] = [
                getattr(each, result.objective) for each in result.alternatives
            ]
        print(json.dumps(reply), file=replies)


if __name__ == "__main__":
    serve()
