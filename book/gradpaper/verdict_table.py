"""The verdict table as plain text, JSON and Markdown."""

import json
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import asdict

from gradlib.study.verdicts import Claim
from gradpaper.score import headlines, tally

_WIDEST_COLUMN = 30


def ours(claim: Claim) -> str:
    """Our value with its error, or a dash where the data give no such number."""
    return "–" if claim.value is None or claim.error is None else str(claim.measured)


def _parts(claims: list[Claim]) -> list[tuple[str, str, list[Claim]]]:
    """The title, the name of the column that we compare with, and the rows of each table."""
    parts = [
        ("Their rows", "paper", [claim for claim in claims if not claim.extension]),
        ("Beyond the paper", "expected", [claim for claim in claims if claim.extension]),
    ]
    return [part for part in parts if part[2]]


def as_json(claims: list[Claim]) -> str:
    """A list with one object for each row."""
    return json.dumps([asdict(claim) for claim in claims], indent=2, allow_nan=False) + "\n"


def as_text(claims: list[Claim], *, criteria: bool = False) -> str:
    """Aligned columns for a terminal. `criteria` adds each row's statement and criterion."""
    blocks = []
    if leading := headlines(claims):
        width = max(len(line.title) for line in leading)
        lines = [f"The paper's {len(leading)} claims: {tally(leading)}", ""]
        lines += [f"{line.title:{width}}  {line.verdict:14}  {line.basis}" for line in leading]
        blocks.append("\n".join(lines) + "\n")
    for title, source, rows in _parts(claims):
        table = [("claim", source, "ours", "role", "verdict")]
        table += [(row.id, row.paper, ours(row), row.role, row.verdict) for row in rows]
        name, theirs, value, *_ = (max(map(len, column)) for column in zip(*table, strict=True))
        theirs = min(theirs, _WIDEST_COLUMN)
        lines = [title, ""]
        for cells, row in zip(table, [None, *rows], strict=True):
            first, *rest = textwrap.wrap(cells[1], theirs) or [""]
            numbers = f"{first:{theirs}}  {cells[2]:{value}}"
            lines.append(f"{cells[0]:{name}}  {numbers}  {cells[3]:7}  {cells[4]}")
            lines += [f"{'':{name}}  {more}" for more in rest]
            if criteria and row:
                for note in (row.statement, f"Criterion: {row.criterion}"):
                    lines += textwrap.wrap(
                        note, 96, initial_indent="    ", subsequent_indent="    "
                    )
        blocks.append("\n".join(lines) + "\n")
    return "\n".join(blocks)


def escape(text: str) -> str:
    """Plain text that stays plain text in Markdown."""
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", " ".join(text.split()))


def markdown_table(head: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """A table of cells that are Markdown already."""
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (head, ["---"] * len(head), *rows))


def as_markdown(claims: list[Claim]) -> str:
    """A page with every field of every row."""
    blocks = ["# Verdicts"]
    if leading := headlines(claims):
        scores = ((escape(line.title), line.verdict, line.basis) for line in leading)
        blocks += [f"## The paper's {len(leading)} claims", f"{tally(leading)}."]
        blocks.append(markdown_table(("claim", "verdict", "passed"), scores))
    for title, source, rows in _parts(claims):
        head = ("id", "claim", source, "ours", "criterion", "role", "verdict", "chapter")
        cells = (
            (r.id, r.statement, r.paper, ours(r), r.criterion, r.role, r.verdict, r.chapter)
            for r in rows
        )
        blocks += [f"## {title}", markdown_table(head, (map(escape, row) for row in cells))]
    return "\n\n".join(blocks) + "\n"
