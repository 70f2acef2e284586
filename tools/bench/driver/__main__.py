"""Benchmarks cstkit beside its peers, and writes the tables and plots of the performance page."""
import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from page import failures, write_page
from plan import SECTIONS
from results import Record, Results, describe_machine, load, save
from runner import Runner
from trials import Settings, Trial, Workshop

TOP = Path(__file__).resolve().parents[3]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", metavar="SECTION", help=f"default: all of {', '.join(SECTIONS)}")
    add("--rounds", type=int, default=3, metavar="N", help="runs of each command (default: 3)")
    add("--threads", type=int, default=2, metavar="N", help="for cstkit (default: 2)")
    add("--text", action="append", metavar="NAME", help="only this text; may be repeated")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND",
        help="a further peer for the build section; {text} is its input, {dir} an empty "
             "directory, and {index}, if used, an output that must equal sdsl's cst_sct3<>")
    add("--keep-peers", action="store_true", help="reuse the peers' saved figures, while tuning")
    add("--page-only", action="store_true", help="run nothing; write the page from saved figures")
    add("--page", type=Path, default=TOP / "docs/performance.md", metavar="FILE",
        help="the plots and results.json go to a directory of this name without .md")
    add("--build", type=Path, default=TOP / "build", metavar="DIR", help="where cstkit was built")
    add("--corpora", type=Path, metavar="DIR", help="for the texts (default: BUILD/corpora)")
    add("--mpirun", default="mpirun", metavar="COMMAND")
    arguments = parser.parse_args()
    for name in arguments.sections:
        if name not in SECTIONS:
            parser.error(f"no section is called {name}")
    for name in arguments.text or []:
        if not any(name in section.texts for section in SECTIONS.values()):
            parser.error(f"no text is called {name}")
    if not all("=" in peer for peer in arguments.peer):
        parser.error("--peer takes NAME=COMMAND")
    if min(arguments.rounds, arguments.threads) < 1:
        parser.error("--rounds and --threads must be at least 1")
    return arguments


def saved_peers(results: Results, text: str, trials: list[Trial]) -> dict[str, Record]:
    peers = {trial.name for trial in trials if trial.peer}
    return {name: record for texts in results.values() if text in texts
            for name, record in texts[text]["trials"].items()
            if name in peers and "error" not in record}


def measure(shop: Workshop, sections: list[str], arguments: argparse.Namespace,
            results: Results) -> None:
    """Runs the sections' trials on one text, those that several name only once."""
    wanted = {name: SECTIONS[name].trials(shop) for name in sections}
    trials = list({trial.name: trial for trials in wanted.values() for trial in trials}.values())
    kept = saved_peers(results, shop.name, trials) if arguments.keep_peers else {}
    records = Runner(shop, kept).run(trials, arguments.rounds)
    machine = describe_machine(arguments.threads) + ("; peers from another run" if kept else "")
    for name in sections:
        results.setdefault(name, {})[shop.name] = {
            "bytes": shop.size, "machine": machine,
            "trials": {trial.name: records[trial.name] for trial in wanted[name]}}


def run_sections(arguments: argparse.Namespace, plots: Path, results: Results) -> None:
    build = arguments.build.resolve()
    chosen = [name for name in SECTIONS if name in (arguments.sections or SECTIONS)]
    if not arguments.sections and not (build / "cstkit-mpi").exists():
        print("bench: cstkit-mpi is not built, so its section is left out", file=sys.stderr)
        chosen.remove("mpi")
    with tempfile.TemporaryDirectory(prefix="bench-", dir=build) as work:
        settings = Settings(build, (arguments.corpora or build / "corpora").resolve(), Path(work),
                            plots, arguments.threads, arguments.mpirun,
                            dict(peer.split("=", 1) for peer in arguments.peer))
        for text in dict.fromkeys(text for name in chosen for text in SECTIONS[name].texts):
            if arguments.text and text not in arguments.text:
                continue
            sections = [name for name in chosen if text in SECTIONS[name].texts]
            measure(Workshop(settings, text), sections, arguments, results)
            save(results, plots / "results.json")


def main() -> int:
    arguments = parse_arguments()
    for name in ("CSTKIT_KERNEL", "CSTKIT_TEST"):
        os.environ.pop(name, None)
    plots = arguments.page.resolve().with_suffix("")
    plots.mkdir(parents=True, exist_ok=True)
    results = load(plots / "results.json")
    try:
        if not arguments.page_only:
            run_sections(arguments, plots, results)
    except subprocess.CalledProcessError:
        print("bench: a text could not be laid out", file=sys.stderr)
        return 1
    print(write_page(results, arguments.page, plots))
    for failure in failures(results):
        print(f"bench: {failure}", file=sys.stderr)
    return 1 if failures(results) else 0


if __name__ == "__main__":
    sys.exit(main())
