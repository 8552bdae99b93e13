"""Every chapter on the results of the quick preset. `make test-quick` makes those and runs this."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from contents import PAGES, ROOT

QUICK = ROOT / "_build" / "quick"
NOTEBOOKS = [ROOT / f"{name}.ipynb" for name in PAGES]
CHAPTERS = [path for path in NOTEBOOKS if path.exists() and "RESULTS" in path.read_text("utf-8")]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_runs_to_its_end_and_prints_no_missing_number(path):
    notebook = nbformat.read(path, as_version=4)
    [setup] = [cell for cell in notebook.cells if re.search(r"(?m)^RESULTS = None", cell.source)]
    setup.source = setup.source.replace("RESULTS = None", f"RESULTS = {str(QUICK)!r}")
    NotebookClient(notebook, timeout=600).execute()

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    text = "\n".join(o.get("text") or o.get("data", {}).get("text/markdown", "") for o in outputs)
    assert not re.findall(r".{0,40}\b(?:nan|inf)\b.{0,40}", text)
    if path.stem == "verdicts":  # little data may leave a claim open, but must refute no true one
        assert not re.search(r"\*\*\d+ reproduced, ([2-9]|1\d) not", text)
    if path.stem == "thresholds":  # no quick run can match the paper's precision
        assert "Undecided" in text
