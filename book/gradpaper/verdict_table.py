"""The verdict table as plain text, JSON and Markdown."""

import json
import re
import textwrap
from collections import Counter
from dataclasses import asdict

from gradlib.study.verdicts import VERDICTS, Claim

_WIDEST_COLUMN = 30


def ours(claim: Claim) -> str:
    """Our value with its error, or a dash where the claim is not a number."""
    return "–" if claim.measured is None else str(claim.measured)


def tally(claims: list[Claim]) -> str:
    """How many rows got each verdict, in words."""
    counts = Counter(claim.verdict for claim in claims)
    return ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)


def _parts(claims: list[Claim]) -> list[tuple[str, str, list[Claim]]]:
    """The title, the name of the column that we compare with, and the rows of each table."""
    parts = [
        ("The paper's claims", "paper", [claim for claim in claims if not claim.extension]),
        ("Beyond the paper", "expected", [claim for claim in claims if claim.extension]),
    ]
    return [part for part in parts if part[2]]


def as_json(claims: list[Claim]) -> str:
    """A list with one object for each row."""
    return json.dumps([asdict(claim) for claim in claims], indent=2, allow_nan=False) + "\n"


def as_text(claims: list[Claim], *, criteria: bool = False) -> str:
    """Aligned columns for a terminal. `criteria` adds each row's statement and criterion."""
    blocks = []
    for title, source, rows in _parts(claims):
        table = [("claim", source, "ours", "verdict")]
        table += [(row.id, row.paper, ours(row), row.verdict) for row in rows]
        name, theirs, value, _ = (max(map(len, column)) for column in zip(*table, strict=True))
        theirs = min(theirs, _WIDEST_COLUMN)
        lines = [f"{title}: {tally(rows)}", ""]
        for cells, row in zip(table, [None, *rows], strict=True):
            first, *rest = textwrap.wrap(cells[1], theirs) or [""]
            lines.append(f"{cells[0]:{name}}  {first:{theirs}}  {cells[2]:{value}}  {cells[3]}")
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


def as_markdown(claims: list[Claim]) -> str:
    """A page with every field of every row."""
    lines = ["# Verdicts"]
    for title, source, rows in _parts(claims):
        lines += ["", f"## {title}", "", f"{tally(rows)}.", ""]
        lines += [f"| id | claim | {source} | ours | criterion | verdict | chapter |"]
        lines += ["|---" * 7 + "|"]
        for r in rows:
            cells = (r.id, r.statement, r.paper, ours(r), r.criterion, r.verdict, r.chapter)
            lines.append(f"| {' | '.join(map(escape, cells))} |")
    return "\n".join(lines) + "\n"
