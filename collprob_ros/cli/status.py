"""How a command ends."""

import sys

from collprob_ros.offline.errors import printable

BAD_INPUT = 1
BAD_USAGE = 2
INCOMPLETE = 3
INTERRUPTED = 130

EXPLANATION = (
    "exit status: 0 done; 1 bad input; 2 bad usage; "
    "3 a recording was damaged, or no frame could be assessed; 130 interrupted"
)


def complain(text: object) -> None:
    """One line on the standard error."""
    print(f"collprob: {printable(text)}", file=sys.stderr)
