"""A Sphinx extension that makes plain Markdown do in the book what it does in JupyterLab."""

import re

from docutils import nodes
from sphinx.application import Sphinx


def register_html_anchors(app: Sphinx, doctree: nodes.document) -> None:
    """Let ``[text](page.md#key)`` point at ``<a id="key">``. MyST knows only headings."""
    slugs = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for raw in doctree.findall(nodes.raw):
        for key in re.findall(r'<a id="([^"]+)"', raw.astext()):
            slugs[key] = (raw.line, key, key)


def keep_equations_whole(app: Sphinx, doctree: nodes.document) -> None:
    r"""Sphinx wraps an equation of several lines in ``split``, where ``\tag`` is an error."""
    for equation in doctree.findall(nodes.math_block):
        if r"\tag" in equation.astext() and not equation["nowrap"]:
            equation[:] = [nodes.Text(rf"\[{equation.astext()}\]")]
            equation["nowrap"] = True


def drop_kernel_scripts(app: Sphinx, page: str, template: str, context: dict, doctree) -> None:
    """Leave out the saved state of widgets and the code that would fetch a remote kernel."""
    context["script_files"][:] = [
        script
        for script in context.get("script_files", [])
        if not re.search("thebe|widget-state", f"{script.filename} {script.attributes}"[:300], re.I)
    ]


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_js_file("book.js")
    app.connect("doctree-read", register_html_anchors)
    app.connect("doctree-read", keep_equations_whole)
    app.connect("html-page-context", drop_kernel_scripts, priority=900)
    return {"parallel_read_safe": True}
