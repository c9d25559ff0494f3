"""Undo the way that NumPy, Python and MATLAB print a vector.

Each function returns plain lines, and whether they are one row wrapped over several lines.
"""

import re

from zalms.files._cells import Line

# A letter after the bracket makes it a heading, such as "[V]". A round bracket needs a tuple,
# because a spreadsheet's (0.5) means −0.5.
OPENING = re.compile(
    r"(?:[^=:\[({]++(?:\[\d*\])?\s*[=:]\s*)?(?:(?:np\.|numpy\.)?array\()?"
    r"(?=(?:[\[{]++|\((?=.*, ))(?!\s*(?!(?i:nan|inf)\b)[^\W\d]))"
)
_NUMPY_WRAP = 50  # NumPy fills a line to 75 characters, less the width of one number


def unwrap_brackets(lines: list[Line]) -> tuple[list[Line], bool]:
    """Remove the brackets, the name and the continuation marks from an array."""
    first = lines[0]
    text = "\n".join(line.text for line in lines)
    if sum(map(text.count, "[({")) != sum(map(text.count, "])}")):
        raise ValueError(
            f"line {first.number}: the brackets that start here do not pair up; "
            "check that no taps are cut off, and close them"
        )
    named = "=" in first.text.partition("[")[0]
    text = OPENING.sub("", text, count=1)
    text = re.sub(r"(?:shape=\([\d, ]*\)|dtype=[\w.]+),?", "", text)
    # NumPy's elision can fall at the end of a line, where it looks like MATLAB's continuation.
    if not named and re.fullmatch(r"\[+\s*(?:[^\s,]+\s+){3}\.\.\.(?:\s+[^\s,]+){3}\s*\]+", text):
        raise ValueError(
            f"line {first.number}: '...' stands for taps that NumPy left out; "
            "save them all with np.savetxt"
        )
    one_group = not re.search(r"[\])}][\s,;]*[-+.\d\[({]*\d|[\])}][\s,;]*[\[({]", text)
    body, continued = [], []
    for line, part in zip(lines, text.split("\n"), strict=True):
        part, marks = re.subn(r"(?<=[\s,;\[])\.\.\.$", "", part)
        part = re.sub(r"[\])}] *,? *[\[({]", ";", part)
        part = re.sub(r"^[\[({\s]+|[\])}][\])},;.'\s]*$", "", part).strip()
        if part:
            body.append(Line(line.number, part))
            continued.append(bool(marks) or part.endswith(","))
    if not one_group or any(";" in line.text for line in body):
        return body, False
    # Without a mark, a new line is a new row to MATLAB, whose rows are of equal length.
    matlab = (named or text.endswith(";")) and len({len(row.split()) for _, row in body}) == 1
    filled = not matlab and all(len(line.text) >= _NUMPY_WRAP for line in lines[:-1])
    return body, filled or all(continued[:-1])


def unwrap_columns(lines: list[Line]) -> tuple[list[Line], bool]:
    """Join the blocks that MATLAB heads with "Columns 1 through 7"."""
    heading = re.compile(r"Columns? (\d+)(?: (?:through|and) (\d+))?:?")
    if not lines or not heading.fullmatch(lines[0].text):
        return lines, False
    taps = 0
    for i in range(0, len(lines), 2):
        block = heading.fullmatch(lines[i].text)
        if not block:
            raise ValueError(f"line {lines[i].number}: a second row starts here; keep only one")
        found = len(lines[i + 1].text.split()) if i + 1 < len(lines) else 0
        if (int(block[1]), int(block[2] or block[1])) != (taps + 1, taps + found):
            raise ValueError(
                f"line {lines[i].number}: {block[0]!r} has {found} values under it and {taps} "
                "before it; copy the whole output of a real vector, or use save -ascii"
            )
        taps += found
    return lines[1::2], True
