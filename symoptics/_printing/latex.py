"""Formulas and articles in LaTeX that needs amsmath alone."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from string import Formatter

import sympy as sp
from sympy.core.function import AppliedUndef

from symoptics._base.version import __version__
from symoptics._printing.article import Article, Block, Display, Heading, Items, Paragraph
from symoptics._printing.formula.glyphs import Glyph
from symoptics._printing.formula.line_breaking import AT_COMMA, AT_RELATION, Piece, Row, broken, deeper, joined
from symoptics._printing.formula.printer import Printer
from symoptics._printing.formula.styles import Latex
from symoptics._printing.formula.tex_widths import width
from symoptics._printing.tex_escape import escaped, slug, typed

# In em: the text of LaTeX's article class at 10 pt, and a column of Physical Review.
NORMAL, NARROW = 34.5, 24.6
_NUMBER, _INDENT, _SHORT_SIDE, _SHORT_FORMULA = 3.0, 1.0, 4.0, 6.0


@dataclass(frozen=True)
class Lines:
    """A formula as `left` & `first`, followed by the indented `rest`."""

    left: str
    first: str
    rest: Sequence[str]

    @property
    def right_width(self) -> float:
        return max([width(self.first), *(_INDENT + width(line) for line in self.rest)])

    def aligned(self) -> list[str]:
        return [f"{self.left} &{self.first}".strip(), *map(_continued, self.rest)]


class Typesetter:
    def __init__(self, narrow: bool = False, glyphs: Mapping[str, Glyph] | None = None) -> None:
        self.room = (NARROW if narrow else NORMAL) - _NUMBER
        self._printers = [Printer(Latex(), glyphs, share * (self.room - _INDENT)) for share in (1, 0.7, 0.4)]

    def inline(self, expression: sp.Basic) -> str:
        """TeX may break it at a sign unless it is short, and between factors if it is long."""
        row = self._printers[0].formula(expression, flat=True)
        code = joined(row)
        if width(code) > self.room / 2:
            code = "".join(r"\allowbreak " * (piece.cost is not None) + piece.code for piece in row)
        return f"${{{code}}}$" if width(code) < _SHORT_FORMULA and any(piece.cost for piece in row) else f"${code}$"

    def lines(self, expression: sp.Basic) -> Lines:
        """If brackets and signs push a wide fraction into the margin, it is tried again with narrower ones."""
        for printer in self._printers:
            lines = self._broken(printer.formula(expression))
            if self._inside_margin(lines):
                break
        return lines

    def _inside_margin(self, lines: Lines) -> bool:
        """A line may take the room of the equation's number, which amsmath then sets below it."""
        return width(lines.left) + lines.right_width + width(",") <= self.room + _NUMBER

    def _broken(self, row: Row) -> Lines:
        left, right = _sides(row)
        if width(joined(row)) <= self.room:
            return Lines(joined(left), joined(right), ())
        room = self.room - width(joined(left))
        first, *rest = broken(right, width, room, room - _INDENT)
        lines = Lines(joined(left), first, rest)
        if width(lines.left) <= _SHORT_SIDE and self._inside_margin(lines):
            return lines
        first, *rest = broken(row, width, self.room, self.room - _INDENT)
        return Lines("", first, rest)

    def bare(self, expression: sp.Basic) -> str:
        """For any mathematical context."""
        lines = self.lines(expression)
        return _environment("aligned", lines.aligned()) if lines.rest else " ".join((lines.left + lines.first).split())

    def explained(self, expression: sp.Basic, definitions: Sequence[sp.Basic], remark: Paragraph | None) -> str:
        """For any mathematical context, too: the expression, "where" its definitions, and the remark."""
        if not definitions and remark is None:
            return self.bare(expression)
        room = self.room - _SHORT_SIDE  # the user will put a left side before it
        rows: list[str] = []
        run: Row = []  # short parts share a line
        for index, lines in enumerate(map(self.lines, [expression, *definitions])):
            lead = r"\text{where }" * (index == 1)
            first, *rest = lead + lines.left + lines.first, *(rf"\quad {line}" for line in lines.rest)
            if rest or not index:
                rows += [*(broken(run, width, room, room) if run else ()), first, *rest]
                rows[-1], run = rows[-1] + r",\quad ", []
            else:
                run.append(Piece(first + r",\quad ", AT_RELATION))
        run += [] if remark is None else self._sentence(remark)
        rows += broken(run, width, room, room) if run else []
        rows = ["".join(rows)] if width("".join(rows)) <= room else rows
        rows[-1] = rows[-1].removesuffix(r",\quad ")
        rows = [_with_words_joined(" ".join(row.removesuffix(r"\quad ").split())) for row in rows]
        return rows[0] if len(rows) == 1 else _environment("aligned", [f"&{row}" for row in rows], "[t]")

    def _sentence(self, remark: Paragraph) -> Row:
        """Prose in mathematical mode, which may break after any word."""
        row: Row = []
        for words, slot, _, _ in Formatter().parse(remark.prose.removesuffix(".")):
            for word in re.findall(r"\s*\S+\s*", words):
                row.append(Piece(rf"\text{{{escaped(word)}}}", None if word[0] in ",;" else AT_COMMA * bool(row)))
            if slot:
                first, *rest = self._printers[0].formula(remark.inline[int(slot)], flat=True)
                row += [replace(first, cost=AT_COMMA), *deeper(rest)]
        return row

    def numbered(self, formulas: Sequence[sp.Basic], labels: Sequence[str], ending: str = "") -> str:
        """Aligned if there is room for that; if not, each long formula stands alone and the others are centred."""
        marks = [*"," * (len(formulas) - 1), ending]
        tails = (rf"{mark} \label{{{label}}}" for mark, label in zip(marks, labels, strict=True))
        laid = list(zip(map(self.lines, formulas), tails, strict=True))
        if self._align(laid):
            return _environment("align", [row for lines, tail in laid for row in _split(lines, tail)])
        parts = []
        for long, run in groupby(laid, key=lambda pair: bool(pair[0].rest)):
            if long:
                parts += [_environment("align", _split(lines, tail)) for lines, tail in run]
            else:
                rows = [lines.left + lines.first + tail for lines, tail in run]
                parts.append(_environment("gather" if len(rows) > 1 else "equation", rows))
        return "\n".join(parts)

    def _align(self, laid: Sequence[tuple[Lines, str]]) -> bool:
        left = max(width(lines.left) for lines, _ in laid)
        right = max(lines.right_width for lines, _ in laid)
        return len(laid) > 1 and left <= _SHORT_SIDE and left + right <= self.room


def in_math_mode(article: Article, narrow: bool = False, left_side: bool = False) -> str:
    """One formula with the definitions and the remark that follow it, with no delimiters."""
    shown, *definitions = (part for block in article.blocks if isinstance(block, Display) for part in block.formulas)
    remark = article.blocks[-1] if isinstance(article.blocks[-1], Paragraph) else None
    return Typesetter(narrow, article.glyphs()).explained(shown if left_side else shown.rhs, definitions, remark)


def formula(expression: sp.Basic, narrow: bool = False) -> str:
    """With no delimiters. If it is too long for a line it is broken, in an `aligned` environment."""
    return Typesetter(narrow).bare(expression)


def fragment(article: Article, narrow: bool = False) -> str:
    """Headings, prose and numbered, labelled equations, to put into a paper."""
    typesetter, labels = Typesetter(narrow, article.glyphs()), _labels(article)
    parts = []
    for block, after in zip(article.blocks, [*article.blocks[1:], None], strict=True):
        if isinstance(block, Heading):
            parts.append(f"\n\\subsection*{{{escaped(block.text)}}}")
        elif isinstance(block, Display):
            parts.append(typesetter.numbered(block.formulas, [next(labels) for _ in block.formulas], _ending(after)))
        elif isinstance(block, Items):
            items = (rf"  \item[$\bullet$] {item.written(escaped, typesetter.inline, typed)}" for item in block.items)
            parts += [r"\begin{itemize}\setlength{\itemsep}{0pt}\setlength{\parskip}{0pt}", *items, r"\end{itemize}"]
        else:
            parts.append(block.written(escaped, typesetter.inline, typed) + "\n" * isinstance(after, Paragraph))
    body = "\n".join(parts).strip()
    # In a group, so that the paper's own settings hold again afterwards.
    return f"\\begingroup\\allowdisplaybreaks\\emergencystretch=6em\n{body}\n\\par\\endgroup\n"


def document(body: str, title: Paragraph | None = None, narrow: bool = False) -> str:
    """A whole file round a fragment: one column, or two narrow ones."""
    lines = [
        f"% Written by symoptics {__version__}.",
        rf"\documentclass[{'twocolumn' if narrow else 'onecolumn'}]{{article}}",
        r"\usepackage{amsmath}",
        r"\addtolength{\topmargin}{-50pt}\addtolength{\textheight}{100pt}",
    ]
    if narrow:
        lines.append(r"\setlength{\textwidth}{510pt}\setlength{\columnsep}{18pt}\setlength{\oddsidemargin}{-20pt}")
    lines.append(r"\begin{document}")
    if title is not None:
        lines.append(rf"\section*{{\raggedright {title.written(escaped, Typesetter(narrow).inline, typed)}}}")
    return "\n".join([*lines, body.rstrip(), r"\end{document}", ""])


def markdown(article: Article) -> str:
    """For Jupyter, whose MathJax takes the same formulas."""
    typesetter = Typesetter(glyphs=article.glyphs())

    def prose(paragraph: Paragraph) -> str:
        return paragraph.written(_plain, typesetter.inline, lambda text: f"`{text}`").replace(r"\allowbreak ", "")

    parts = [] if article.title is None else [f"### {prose(article.title)}"]
    for block in article.blocks:
        if isinstance(block, Display):
            parts += [f"$${' '.join(typesetter.bare(part).split())}$$" for part in block.formulas]
        elif isinstance(block, Items):
            parts.append("\n".join(f"- {prose(item)}" for item in block.items))
        else:
            parts.append(f"#### {_plain(block.text)}" if isinstance(block, Heading) else prose(block))
    return "\n\n".join(parts)


def _labels(article: Article) -> Iterator[str]:
    """Of several equations with one name the last, which is the result, goes without a number."""

    def named(expression: sp.Basic, topic: str) -> str:
        left = expression.lhs if isinstance(expression, sp.Eq) else None
        name = left.name if isinstance(left, sp.Symbol | AppliedUndef) else topic.lower()
        return slug(name.replace("_+", "_plus").replace("_-", "_minus")) or "equation"

    displays = (block for block in article.blocks if isinstance(block, Display))
    names = [named(part, block.topic) for block in displays for part in block.formulas]
    total, seen = Counter(names), Counter[str]()
    for name in names:
        seen[name] += 1
        yield f"eq:{article.label}:{name}" + (f":{seen[name]}" if seen[name] < total[name] else "")


def _ending(after: Block | None) -> str:
    """A display is part of a sentence, which may go on after it."""
    if not isinstance(after, Paragraph) or not after.prose[:1].islower():
        return "."
    return "," if after.prose.startswith(("where", "with ")) else ""


def _plain(text: str) -> str:
    return re.sub(r"([\\`*_$<>\[\]])", r"\\\1", text)


def _continued(line: str) -> str:
    return f"&{line}" if line.startswith(" = ") else rf"&\quad {line}"


def _sides(row: Row) -> tuple[Row, Row]:
    """What stands before the sign of a relation, and the rest."""
    signs = (index for index, piece in enumerate(row) if re.fullmatch(r" ([=<>]|\\(ne|le|ge|ll|gg)) ", piece.code))
    split = next(signs, 0)
    return row[:split], row[split:]


def _split(lines: Lines, tail: str) -> list[str]:
    *rows, last = lines.aligned()
    return [*(row + r" \notag" for row in rows), last + tail]


def _with_words_joined(code: str) -> str:
    return re.sub(r"(?:\\text\{[^{}]*\})+", lambda words: words[0].replace(r"}\text{", ""), code)


def _environment(name: str, rows: Sequence[str], position: str = "") -> str:
    body = " \\\\\n".join(f"  {' '.join(row.split())}" for row in rows)
    return f"\\begin{{{name}}}{position}\n{body}\n\\end{{{name}}}"
