import json
import math

import pytest

from gradlib import Estimate
from gradpaper.rules import all_of, compare, judge, refutation, within
from gradpaper.score import headlines, in_table_order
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
        assert "not reproduced" in beyond
    assert "a rule" in as_text(rows, criteria=True)


def test_text_stays_text_in_markdown():
    assert r"\|M\| \<b\> d\_f x" in as_markdown([row(paper="|M| <b> d_f\nx")])


@pytest.mark.parametrize(
    ("value", "error", "holds"),
    [
        (1.019, 0.01, True),
        (1.021, 0.01, None),
        (1.049, 0.049, None),
        (1.079, 0.01, None),
        (1.081, 0.01, False),
        (0.919, 0.01, False),
        (math.nan, math.inf, None),
    ],
)
def test_within_accepts_and_rejects_at_three_errors(value, error, holds):
    assert within([Estimate(1, 0.001), Estimate(value, error)], 0.05) is holds


def test_no_evidence_proves_nothing():
    assert all_of([]) is None and within([], 0.05) is None


@pytest.mark.parametrize(("value", "holds"), [(0, True), (0.5, None), (0.9, False)])
def test_a_denial_can_fail(value, holds):
    assert refutation(Estimate(value, 0.2), 1, instead=0) is holds


@pytest.mark.parametrize(
    ("outcomes", "verdict", "basis"),
    [
        (
            {"test": [True, True], "control": [None], "derived": [None]},
            "reproduced",
            "2 of 2 tests",
        ),
        ({"test": [True, None], "control": [True] * 9}, "inconclusive", "1 of 2 tests"),
        ({"test": [True, False]}, "not reproduced", "1 of 2 tests"),
        ({"test": [True], "derived": [False]}, "not reproduced", "1 of 1 test"),
        ({"test": [True], "control": [False]}, "inconclusive", "1 of 1 test"),
        ({"derived": [True, True]}, "reproduced", "2 of 2 derived rows"),
        ({"control": [True]}, "inconclusive", "0 of 0 derived rows"),
    ],
)
def test_a_claim_gets_one_verdict_from_its_tests(outcomes, verdict, basis):
    rows = [row(holds=holds, role=role) for role, each in outcomes.items() for holds in each]
    [line] = headlines([*rows, row(holds=False, extension=True)])
    assert (line.verdict, line.basis) == (verdict, basis)
    assert as_text(rows).startswith("The paper's 1 claims")
    assert json.loads(as_json(rows))[0]["role"] == rows[0].role
