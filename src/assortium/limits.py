"""Size limits, checked before the memory is asked for."""

from assortium.errors import InputError

MAX_PRODUCTS = 2_000_000
MAX_CUSTOMERS = 50_000_000
MAX_ENTRIES = 500_000_000  # products listed over all rankings; kernels index them in 32 bits
MAX_RULE_CELLS = 100_000_000  # constraint rows times products; bnb holds them densely
MAX_NONZEROS = 200_000_000  # in the mip formulation, which grows with the square of ranking length
MAX_FITTED_PRODUCTS = 10_000  # a fit inverts a dense matrix of this order
MAX_FILE_BYTES = 1_000_000_000  # unpacked
MAX_LINE_BYTES = 100_000_000
MAX_SHEET_ROWS = 1_048_576  # the most that the xlsx format allows
MAX_DESIGN_CELLS = 100_000_000  # combinations times attributes; each is part of a name
MAX_PROHIBITION_STEPS = 20_000_000  # in counting what a design's prohibitions leave; some seconds
MAX_ALTERNATIVES = 10_000
MAX_LISTED_CELLS = 500_000_000  # alternatives times products; each is held as a mask
MAX_SEGMENTS = 1_000
MAX_COUNTED = 999_999_999  # identical customers in all rows, the most that numpy deals into folds
MAX_MAGNITUDE = 1e100  # of any number read, so that sums of squares cannot overflow


def check_limit(what: str, count: int, limit: int) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**18 else "over 10^18"
        raise InputError(f"{shown} {what} are more than the limit of {limit:,}")
