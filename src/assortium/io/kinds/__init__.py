"""The kinds of input. The command line, `read` and the pipeline's config are all made from these.

Each module imports its reader only when it reads, so that listing the options is quick.
"""

from assortium.io.kinds import partworths, pld, rankings, ranks, utilities
from assortium.io.kinds.base import SPELLING

KINDS = (rankings.KIND, ranks.KIND, utilities.KIND, partworths.KIND, pld.KIND)

_ALL = [*(option for kind in KINDS for option in (*kind.takes, *kind.needs)), *SPELLING]
# By name, with the files first.
OPTIONS = {option.name: option for option in sorted(_ALL, key=lambda option: not option.is_path)}
