"""The source and Binder buttons, on a book of two small pages with the real configuration."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parents[1]
ADDRESS = "https://github.com/made-up/repository"


def test_the_workflows_address_gives_links_that_lead_to_the_page(tmp_path):
    pytest.importorskip("jupyter_book")
    for folder in ("book/_static", "book/_tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "book/hull.ipynb", tmp_path / "book")
    config = (ROOT / "_config.yml").read_text("utf-8")
    (tmp_path / "_config.yml").write_text(config.replace(": force", ': "off"'), "utf-8")
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: text\nchapters: [file: book/hull]")
    (tmp_path / "text.md").write_text("# Text")
    variables = {"BOOK_REPOSITORY": ADDRESS, "BOOK_BRANCH": "trunk"}
    assert all(
        f"{name}: " in (ROOT / ".github/workflows/book.yml").read_text() for name in variables
    )
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build", "."]
    subprocess.run(command, cwd=tmp_path, env=os.environ | variables, check=True)

    def links(page):
        html = (tmp_path / "_build/html" / page).read_text("utf-8")
        assert not re.search(r'src="(https?:)?//', html)  # nothing is fetched before a click
        return set(re.findall(r'href="([^"]*made-up[^"]*)"', html))

    assert links("text.html") == {ADDRESS, f"{ADDRESS}/blob/trunk/text.md?plain=1"}
    assert links("book/hull.html") == {
        ADDRESS,
        f"{ADDRESS}/blob/trunk/book/hull.ipynb?plain=1",
        "https://mybinder.org/v2/gh/made-up/repository/trunk?urlpath=lab/tree/book/hull.ipynb",
    }


def test_without_an_address_nothing_is_added(monkeypatch):
    pytest.importorskip("sphinx")
    from repository_buttons import add_buttons

    monkeypatch.delenv("BOOK_REPOSITORY", raising=False)
    add_buttons(None, config := SimpleNamespace(html_theme_options={}))
    assert config.html_theme_options == {}
