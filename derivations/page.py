"""Printing Markdown, for the scripts beside this file."""

import re
import textwrap
from typing import Any


def say(text: str) -> None:
    print(textwrap.dedent(text).strip(), end="\n\n")


def code(language: str, text: str) -> None:
    print(f"```{language}\n{text.strip()}\n```", end="\n\n")


def show(result: Any) -> None:
    """A derivation or a limiting form, as Jupyter shows it."""
    text = re.sub(r"^#(#+) ", r"\1 ", result._repr_markdown_(), flags=re.MULTILINE)
    # In these delimiters, Markdown leaves the backslashes and underscores of a formula alone.
    text = re.sub(r"^\$\$(.*)\$\$$", r"```math\n\1\n```", text, flags=re.MULTILINE)
    print(re.sub(r"\$(.+?)\$", r"$`\1`$", text), end="\n\n")


def formula(result: Any, quantity: str, notation: str = "dimensionless") -> None:
    """One quantity, and the definitions that it needs beside those of η, η₁ and ν."""
    fragment = result.latex(quantity, layout="fragment", notation=notation)
    fragment = re.sub(r" \\label\{.*?\}| \\notag", "", fragment)
    displays = re.findall(r"\\begin\{(equation|align|gather)\}\n(.*?)\n\\end\{\1\}", fragment, flags=re.DOTALL)
    for index, (kind, body) in enumerate(displays):
        if index:  # these three are the same on every page
            lines = re.split(r"\n(?= *[^ &])", body)
            lines = [line for line in lines if not re.match(r" *\\(eta|eta_\{1}|nu) (& )?=", line)]
            body = "\n".join(lines).removesuffix(r" \\").rstrip(",")
            if not body:
                continue
        if index == 1:
            say("where")
        body = body.rstrip(",.")
        inner = {"align": "aligned", "gather": "gathered"}.get(kind)
        code("math", f"\\begin{{{inner}}}\n{body}\n\\end{{{inner}}}" if inner else body)
