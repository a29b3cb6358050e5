"""The manual as a site: sphinx-build -c docs . build/site

The pages are plain Markdown that already holds its outputs, so nothing is run here.
"""

import re
from importlib.metadata import version as installed_version
from pathlib import Path

project = html_title = "symoptics"
release = installed_version("symoptics")
root_doc = "README"
include_patterns = ["README.md", "docs/**.md", "derivations/*.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
html_theme = "furo"
html_show_copyright = False
html_static_path = ["style.css"]
html_css_files = ["style.css"]


def _adapted(app, name, source):
    """GitHub's inline mathematics, and the navigation, which follows the table of the README."""
    text = re.sub(r"\$`(.+?)`\$", r"$\1$", source[0])
    rows = re.findall(r"(?m)^\| (\w[\w ]+) \| (\[.*) \|$", text) if name == "README" else []
    for caption, links in rows:
        pages = "\n".join(re.findall(r"]\((.+?)\)", links))
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n{pages}\n```\n"
    if name == "derivations/README":
        pages = "\n".join(re.findall(r"(?m)^\| \[(?!Table).*?]\((.+?)\)", text))
        text += f"\n```{{toctree}}\n:hidden:\n{pages}\n```\n"
    source[0] = text


def _front_page(app, error):
    Path(app.outdir, "index.html").write_text('<meta http-equiv="refresh" content="0; url=README.html">')


def setup(app):
    app.connect("source-read", _adapted)
    app.connect("build-finished", _front_page)
