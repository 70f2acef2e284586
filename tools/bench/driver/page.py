"""Writes the results into the marked blocks of the performance page."""
import math
from pathlib import Path

from layout import fill_block, number, table
from plan import SECTIONS
from plots import Plot, draw
from results import Medians, Results
from tables import CONTENT
from targets import Target, targets


def target_row(target: Target) -> list[str]:
    bound = f"≥ {target.least:g}" if math.isfinite(target.least) else f"≤ {target.most:g}"
    if math.isnan(target.measured):
        return [target.claim, bound + target.unit, "–", "not measured"]
    return [target.claim, bound + target.unit, number(target.measured) + target.unit,
            "met" if target.met() else "**missed**"]


def conditions(results: Results) -> str:
    """The machines and the numbers of rounds, each with the sections that it holds for."""
    found: dict[str, list[str]] = {}
    for section, texts in results.items():
        for records in texts.values():
            rounds = min(len(record["samples"].get("seconds", []))
                         for record in records["trials"].values())
            runs = "single runs" if rounds <= 1 else f"medians of {rounds} runs"
            found.setdefault(f"{records['machine']}; {runs}", []).append(section)
    if len(found) == 1:
        return f"Measured on {next(iter(found))}."
    return "\n".join(f"- {', '.join(dict.fromkeys(sections))}: {machine}."
                     for machine, sections in found.items())


def failures(results: Results) -> list[str]:
    return sorted({f"{trial} on {text}: {record['error']}"
                   for texts in results.values() for text, records in texts.items()
                   for trial, record in records["trials"].items() if "error" in record})


def write_page(results: Results, path: Path, plots: Path) -> str:
    """Returns the table of targets."""
    def show(item: str | Plot) -> str:
        if isinstance(item, str):
            return item
        (plots / f"{item.name}.svg").write_text(draw(item))
        return f"![{item.title}]({plots.name}/{item.name}.svg)"

    sections = {name: Medians(results.get(name, {})) for name in SECTIONS}
    summary = table(["measure", "target", "measured", ""], map(target_row, targets(sections)))
    notes = [f"**Failed:** {failure}." for failure in failures(results)]
    page = path.read_text() if path.exists() else ""
    page = fill_block(page, "targets", "\n\n".join([conditions(results), summary, *notes]))
    for name in results:
        page = fill_block(page, name, "\n\n".join(map(show, CONTENT[name](sections[name]))))
    path.write_text(page)
    return summary
