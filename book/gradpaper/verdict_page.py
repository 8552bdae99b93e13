"""The tables of the book's verdict page. They are Markdown, so their links work in Lab as well."""

import re
from collections.abc import Iterable, Sequence

from gradlib.display.notebook import publish, say
from gradlib.study.verdicts import INCONCLUSIVE, NOT_REPRODUCED, REPRODUCED, Claim
from gradpaper.score import PAPER_CLAIMS
from gradpaper.verdict_table import escape, ours

_MARKS = {REPRODUCED: ("yes", "✓"), NOT_REPRODUCED: ("no", "✗"), INCONCLUSIVE: ("open", "?")}
# An extension has no paper to reproduce.
_EXTENSION_WORDS = {REPRODUCED: "as expected", NOT_REPRODUCED: "not as expected"}

_STYLE = """<style>
.verdict-table table { width: 100%; display: table; font-variant-numeric: tabular-nums; }
.verdict-table :is(td, th) { text-align: left !important; vertical-align: top; }
.verdict-table p { margin: 0; }
.verdict-table small { display: block; opacity: 0.8; line-height: 1.35; margin-top: 0.15em; }
.verdict-mark { display: inline-block; width: 1.35em; line-height: 1.35em; margin: 1px 0;
  border-radius: 3px; color: white; font-weight: 700; text-align: center; }
.verdict-mark.yes { background: #00785a; }
.verdict-mark.no { background: #b84a00; }
.verdict-mark.open { background: #6b7280; }
.verdict-rows th:nth-child(n + 2) { width: 16%; }
.verdict-rows th:last-child { width: 21%; }
@media (max-width: 600px) {
  .verdict-rows :is(table, thead, tbody) { display: block; }
  .verdict-rows tr { display: grid; grid-template-columns: 1fr 1fr 1.35fr; }
  .verdict-rows tr > * { width: auto !important; }
  .verdict-rows tr > :first-child { grid-column: 1 / -1; border: 0; padding-bottom: 0; }
  .verdict-numbers table { font-size: 0.72rem !important; }
  .verdict-numbers :is(td, th) { padding: 0.4em 0.25em !important; }
}
</style>"""


def use_table_style() -> None:
    """Send the style of the tables to the page. On a phone, each row folds in two."""
    publish({"text/html": _STYLE, "text/plain": ""})


def typeset(text: str) -> str:
    r"""A claim's plain text as Markdown, with its indices raised and lowered.

    >>> typeset("L^d_f < g^(-4/7)")
    'L<sup>d<sub>f</sub></sup> \\< g<sup>−4/7</sup>'
    """
    text = re.sub(r"(?<![\w)])-(?=[\w.])", "−", escape(text)).replace(" = ", "\xa0=\xa0")
    text = re.sub(r"\^(?:\(([^()]*)\)|((?:\w|\\_)+))", r"<sup>\1\2</sup>", text)
    return re.sub(r"(?<=\w)\\_([a-z]+)", r"<sub>\1</sub>", text)


def mark(verdict: str) -> str:
    """A coloured tick, cross or question mark."""
    name, sign = _MARKS[verdict]
    return f'<span class="verdict-mark {name}" role="img" aria-label="{verdict}">{sign}</span>'


def show_table(head: Sequence[str], rows: Iterable[Sequence[str]], *, kind: str = "plain") -> None:
    """Show cells of Markdown. The `kind` ``"numbers"`` shrinks on a phone, and ``"rows"`` folds."""
    lines = [f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows)]
    say("\n".join([f'<div class="verdict-table verdict-{kind}">', "", *lines, "", "</div>"]))


def _grouped(claims: list[Claim]) -> dict[str, list[Claim]]:
    """The paper's claims by title, and the extensions by chapter."""
    groups: dict[str, list[Claim]] = {}
    for claim in claims:
        chapter = claim.chapter.replace("-", " ").capitalize()
        title = chapter if claim.extension else PAPER_CLAIMS[claim.family]
        groups.setdefault(title, []).append(claim)
    return groups


def show_scorecard(claims: list[Claim]) -> None:
    """One line for each claim, with one mark for each of its tests."""
    show_table(
        ("The paper's claim", "Our tests"),
        (
            (f"[{title}]({rows[0].chapter}.ipynb)", " ".join(mark(row.verdict) for row in rows))
            for title, rows in _grouped(claims).items()
        ),
    )


def _cells(claim: Claim) -> tuple[str, ...]:
    word = _EXTENSION_WORDS.get(claim.verdict, claim.verdict) if claim.extension else claim.verdict
    link = f"[{escape(claim.id)}]({claim.chapter}.ipynb)"
    small_print = f"Criterion: {typeset(claim.criterion)} · {link}"
    return (
        f"{typeset(claim.statement)}<small>{small_print}</small>",
        typeset(claim.paper),
        typeset(ours(claim)),
        f"{mark(claim.verdict)} {word}",
    )


def show_claims(claims: list[Claim]) -> None:
    """Every field of these rows, in one table for each claim."""
    for title, rows in _grouped(claims).items():
        source = "Expected" if rows[0].extension else "Paper"
        show_table((title, source, "Ours", "Verdict"), map(_cells, rows), kind="rows")
