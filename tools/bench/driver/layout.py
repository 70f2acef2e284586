"""Figures and tables as Markdown, and the marked blocks of a page."""
import math
import re
from collections.abc import Callable, Iterable, Sequence

Cell = str | float


def number(value: float) -> str:
    """Three digits where the value is small, and a dash where it is missing."""
    if math.isnan(value):
        return "–"
    return f"{value:.{2 if abs(value) < 10 else 1 if abs(value) < 100 else 0}f}"


def table(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "\n".join(
        "| " + " | ".join(cell if isinstance(cell, str) else number(cell) for cell in row) + " |"
        for row in (header, rule, *rows))


def by_text(texts: Sequence[str], rows: dict[str, Callable[[str], Cell]], corner: str = "") -> str:
    """A column for each text."""
    return table([corner, *texts], ([name, *map(cell, texts)] for name, cell in rows.items()))


def fill_block(page: str, name: str, content: str) -> str:
    """Replaces what stands between the markers of `name`, or appends a block if there are none."""
    start, end = f"<!-- bench {name} -->", f"<!-- end {name} -->"
    block = f"{start}\n\n{content}\n\n{end}"
    filled, count = re.subn(f"{start}.*?{end}", lambda _: block, page, flags=re.DOTALL)
    return filled if count else f"{page}\n{block}\n"
