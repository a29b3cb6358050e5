"""Progress on standard error."""

import sys
from collections.abc import Callable


def counter(label: str) -> Callable[[int, int], None]:
    """Shows "done of total": on one line in a terminal or a notebook, and at each quarter in a log."""
    in_place = sys.stderr.isatty() or "ipykernel" in sys.modules

    def show(done: int, total: int) -> None:
        if in_place:
            print(f"\r{label}: {done}/{total}", end="\n" if done == total else "", file=sys.stderr, flush=True)
        elif 4 * done // total != 4 * (done - 1) // total:
            print(f"{label}: {done}/{total}", file=sys.stderr, flush=True)

    return show
