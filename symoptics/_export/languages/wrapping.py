"""Breaking lines of code and of comments."""

import textwrap
from collections.abc import Iterable

WIDTH = 110
INDENT = "    "
_LOOSENESS = {"||": 0, "or": 0, ".or.": 0, "?": 0, ":": 0, "if": 0, "else": 0, "&&": 1, "and": 1, ".and.": 1}
_LOOSENESS |= {"+": 3, "-": 3, "*": 4, "/": 4} | dict.fromkeys(("<", ">", "<=", ">=", "=="), 2)


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line if line else line for line in lines]


def broken(line: str, continuation: str) -> list[str]:
    """Breaks at the loosest operator, or comma, in the second half of each line."""
    margin = line[: len(line) - len(line.lstrip())]
    lines = []
    while len(line) > WIDTH:
        places, depth, start = [], 0, len(line) - len(line.lstrip())
        for place in range(start, WIDTH - len(continuation)):
            depth += (line[place] in "([{") - (line[place] in ")]}")
            if line[place] == " ":
                looseness = 0 if line[place - 1] == "," else _LOOSENESS.get(line[place + 1 :].split(" ")[0], 100)
                places.append((2 * place < WIDTH + start, 5 * depth + looseness, -place))
        if not places:
            break
        cut = -min(places)[2]
        lines.append(line[:cut] + continuation)
        line = margin + 2 * INDENT + line[cut + 1 :]
    return [*lines, line]


def paragraphs(text: str, prefix: str) -> list[str]:
    """Each line of the text is wrapped by itself, and a table's row hangs from its last column."""
    lines = []
    for line in text.splitlines():
        hanging = line.rfind("  ") + 2 if line.startswith("  ") else 0
        rows = textwrap.wrap(line, WIDTH - len(prefix), subsequent_indent=" " * hanging, break_on_hyphens=False)
        lines += [(prefix + row).rstrip() for row in rows or [""]]
    return lines
