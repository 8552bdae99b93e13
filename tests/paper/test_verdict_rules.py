import json
import math

import pytest

from gradlib import Estimate
from gradpaper.rules import compare, judge
from gradpaper.score import in_table_order
from gradpaper.verdict_table import as_json, as_markdown, as_text


def row(id="nu/IP", holds=True, paper="4/3", **options):
    return judge(id, "It holds", holds, paper=paper, criterion="a rule", chapter="hull", **options)


@pytest.mark.parametrize(
    ("value", "error", "paper_error", "verdict"),
    [
        (1.029, 0.01, 0, "reproduced"),
        (1.031, 0.01, 0, "not reproduced"),
        (1.049, 0.01, 0.0134, "reproduced"),  # the errors add in quadrature
        (1.051, 0.01, 0.0134, "not reproduced"),
        (1.0, 0.34, 0, "inconclusive"),  # cannot tell 1 from 2
        (1.5, 0.2, 0, "inconclusive"),  # agrees with both
        (0.2, 0.4, 0, "inconclusive"),  # far from the rival, but only by luck
        (1.0, 0, 0, "reproduced"),
        (1.001, 0, 0, "not reproduced"),
        (1.0, math.inf, 0, "inconclusive"),
        (1.0, math.nan, 0, "inconclusive"),
        (math.nan, 0.01, 0, "inconclusive"),
    ],
)
def test_compare(value, error, paper_error, verdict):
    claim = compare(
        "a", "", Estimate(value, error), paper=1, paper_error=paper_error, rival=2, chapter=""
    )
    assert claim.verdict == verdict
    assert json.loads(as_json([claim]))[0]["verdict"] == verdict


def test_judge_takes_only_a_truth_value():
    verdicts = [row(holds=holds).verdict for holds in (True, False, None)]
    assert verdicts == ["reproduced", "not reproduced", "inconclusive"]
    with pytest.raises(TypeError, match="holds"):
        row(holds=0.3)


def test_rows_follow_the_order_of_the_claims_with_extensions_last():
    rows = [row("nu/x", extension=True), row("nu/UR1"), row("threshold/IP"), row("nu/IP")]
    assert [r.id for r in in_table_order(rows)] == ["threshold/IP", "nu/UR1", "nu/IP", "nu/x"]


def test_tables_show_the_numbers_and_keep_extensions_apart():
    rows = [row(measured=Estimate(1.3341, 0.0012)), row("more", False, extension=True)]
    for table in (as_text(rows), as_markdown(rows)):
        paper, beyond = table.split("Beyond the paper")
        assert "1.3341(12)" in paper
        assert "1 reproduced, 0 not reproduced" in paper
        assert "0 reproduced, 1 not reproduced" in beyond
    assert "a rule" in as_text(rows, criteria=True)


def test_text_stays_text_in_markdown():
    assert r"\|M\| \<b\> d\_f x" in as_markdown([row(paper="|M| <b> d_f\nx")])
