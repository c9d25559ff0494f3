"""Decide whether a comma between digits is a decimal mark or a separator."""

import re
from itertools import pairwise

from zalms.files._cells import Line

_BETWEEN_DIGITS = re.compile(r"(?<=\d),(?=\d)")


def with_decimal_points(lines: list[Line], *, comma_header: bool, bracketed: bool) -> list[Line]:
    """Return the lines with points for their decimal commas, and without quotes."""
    text = "\n".join(line.text for line in lines)
    if re.search(r'"[^",\n]*\d,\d[^",\n]*"', text) and "." not in text:
        _refuse_thousands(lines, text)
        text = re.sub(r'"[^"\n]*"', lambda cell: _BETWEEN_DIGITS.sub(".", cell[0]), text)
    elif not comma_header and _is_decimal(lines, text, bracketed):
        text = _BETWEEN_DIGITS.sub(".", text)
    parts = [re.sub(r"\"([^\",;]*)\"|'([^',;]*)'", r"\1\2", part) for part in text.split("\n")]
    return [Line(line.number, part) for line, part in zip(lines, parts, strict=True)]


def _is_decimal(lines: list[Line], text: str, bracketed: bool) -> bool:
    if re.search(r"(?m)^,\d+$", text) and "." not in text:
        raise _ambiguous(lines, r"^,\d+", "a decimal fraction or an empty cell and a number")
    if not _BETWEEN_DIGITS.search(text) or re.search(r"\.|,[-+]|\d,\d+,\d", text):
        return False
    _refuse_thousands(lines, text)
    if re.search(r"-0,\d|,0\d", text):  # nobody writes a whole number as -0 or 05
        return True
    pairs = [re.fullmatch(r"(\d+)(?:,\d*)?[,;]*", line.text) for line in lines]
    firsts = [float(pair[1]) for pair in pairs if pair]
    indexed = all(pairs) and firsts[0] <= 1 and all(a < b for a, b in pairwise(firsts))
    lone_pair = len(lines) == 1 and re.fullmatch(r"[-+]?\d+,\d+[,;]*", text)
    if indexed or lone_pair or bracketed or re.search(r", +\S", text):
        raise _ambiguous(lines, r"\d+,\d+", "one number with a decimal comma or two numbers")
    return True


def _refuse_thousands(lines: list[Line], text: str) -> None:
    numbers = re.findall(r"(?<!\d)\d+,\d+[eE]?", text)
    if all(re.fullmatch(r"[1-9]\d{0,2},\d{3}", number) for number in numbers):
        raise _ambiguous(lines, r"\d+,\d+", "written with a decimal comma or a thousands separator")


def _ambiguous(lines: list[Line], pattern: str, readings: str) -> ValueError:
    number, found = next((n, match[0]) for n, text in lines if (match := re.search(pattern, text)))
    return ValueError(
        f"line {number}: {found[:30]!r} is ambiguous, as it could be {readings}; "
        "use decimal points, and put a space after a comma that separates numbers"
    )
