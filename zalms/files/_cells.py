"""What a number looks like, and what to say about a cell that is not one."""

import math
import re
import reprlib
from typing import NamedTuple

NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eEdD][-+]?\d++)?"
# #N/A, #DIV/0!, their translations and a narrow column's ####, which could pass for comments.
SHEET_ERROR = r"#(?:N\.?[AV]\b|[^\Wa-z]/\w\b|[¡¿]?[^\Wa-z](?:[^\Wa-z]|[/.])+[!?]|##+(?![#\w ]))"
MISSING = rf"{SHEET_ERROR}|(?i:[-+]?(?:nan|inf|infinity)|n[/.]?a\.?|<na>|null|none|missing)|[-?]*"


class Line(NamedTuple):
    """A line of text, with its number in the file."""

    number: int
    text: str


def to_float(cell: str, place: str) -> float:
    """Return the finite number in `cell`."""
    if re.fullmatch(NUMBER, cell):
        value = float(cell.lower().replace("d", "e"))  # Fortran writes 1.0D-03
        if math.isfinite(value):
            return value
        problem = "is too large for float64; correct it"
    elif re.fullmatch(MISSING, cell):
        problem = "is a missing or infinite value; write a number, 0 for a zero tap"
    elif re.fullmatch(r"\(?[-+\d.,eE ]*\d\.?[ij]\)?", cell):
        problem = "is complex; save real taps, such as the real part"
    elif re.fullmatch(r"\.{2,}", cell):
        problem = "stands for taps that were left out; save them all, as np.savetxt does"
    else:
        problem = "is not a number; correct it, or put # before it if it is a remark"
    raise ValueError(f"{place}: {reprlib.repr(cell) if cell else 'the empty cell'} {problem}")
