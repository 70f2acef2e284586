"""Benchmarks cstkit beside its peers, and writes the tables and plots of the performance page."""
import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from page import failures, write_page
from plan import SECTIONS
from release import COMMIT, find_release
from results import Results, describe_machine, load, save
from runner import Runner
from targets import scorecard
from trials import Settings, Trial, Workshop

TOP = Path(__file__).resolve().parents[3]


def positive(word: str) -> int:
    if not word.isdecimal() or int(word) < 1:
        raise argparse.ArgumentTypeError(f"'{word}' is no number from 1 on")
    return int(word)


def section_and_rounds(word: str) -> tuple[str, int | None]:
    name, equals, rounds = word.partition("=")
    if name not in SECTIONS:
        raise argparse.ArgumentTypeError(f"no section is called {name}")
    return name, positive(rounds) if equals else None


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    add = parser.add_argument
    add("sections", nargs="*", type=section_and_rounds, metavar="SECTION[=ROUNDS]",
        help=f"of {', '.join(SECTIONS)} (default: all but huge)")
    add("--rounds", type=positive, default=3, metavar="N", help="runs of each command (default: 3)")
    add("--peer-rounds", type=positive, metavar="N", help="at most so many runs of each peer")
    add("--threads", type=positive, default=2, metavar="N", help="for cstkit (default: 2)")
    add("--text", action="append", metavar="NAME", help="only this text; may be repeated")
    add("--peer", action="append", default=[], metavar="NAME=COMMAND",
        help="a further peer for the build section; {text} is its input, {dir} an empty "
             "directory, and {index}, if used, an output that must equal sdsl's cst_sct3<>")
    add("--released", metavar="COMMAND",
        help=f"the command of release {COMMIT}, or none (default: built from git's history)")
    add("--resume", action="store_true", help="keep all saved runs, and add the rounds they lack")
    add("--keep-peers", action="store_true", help="the same for the peers alone, while tuning")
    add("--page-only", action="store_true", help="run nothing; write the page from saved figures")
    add("--page", type=Path, default=TOP / "docs/performance.md", metavar="FILE",
        help="the plots and results.json go to a directory of this name without .md")
    add("--build", type=Path, default=TOP / "build", metavar="DIR", help="where cstkit was built")
    add("--corpora", type=Path, metavar="DIR", help="for the texts (default: BUILD/corpora)")
    add("--mpirun", default="mpirun", metavar="COMMAND")
    arguments = parser.parse_intermixed_args()
    for name in arguments.text or []:
        if not any(name in section.texts for section in SECTIONS.values()):
            parser.error(f"no text is called {name}")
    if not all("=" in peer for peer in arguments.peer):
        parser.error("--peer takes NAME=COMMAND")
    if arguments.released not in (None, "none") and not os.access(arguments.released, os.X_OK):
        parser.error(f"{arguments.released} is no command")
    return arguments


def chosen_rounds(arguments: argparse.Namespace) -> dict[str, int]:
    named = dict(arguments.sections)
    chosen = {name: named.get(name) or arguments.rounds for name, section in SECTIONS.items()
              if (name in named if named else section.by_default)}
    if not named and not (arguments.build / "cstkit-mpi").exists():
        print("bench: cstkit-mpi is not built, so its section is left out", file=sys.stderr)
        del chosen["ranks"]
    return chosen


def trials_of(shop: Workshop, sections: dict[str, int],
              peer_rounds: int | None) -> list[tuple[Trial, int]]:
    """Each with its rounds. One that several sections name runs as often as any asks for."""
    found: dict[str, tuple[Trial, int]] = {}
    for name, rounds in sections.items():
        for trial in SECTIONS[name].trials(shop):
            most = max(rounds, found.get(trial.name, (trial, 0))[1])
            found[trial.name] = trial, min(most, peer_rounds or most) if trial.peer else most
    return list(found.values())


def measure(shop: Workshop, sections: dict[str, int], arguments: argparse.Namespace,
            results: Results) -> None:
    if shop.name not in results["texts"] or results["texts"][shop.name]["bytes"] != shop.size:
        results["texts"][shop.name] = {"bytes": shop.size, "trials": {}}
    records = results["texts"][shop.name]["trials"]
    trials = trials_of(shop, sections, arguments.peer_rounds)
    for trial, _ in trials:
        kept = arguments.resume or (arguments.keep_peers and trial.peer)
        if not kept or "error" in records.get(trial.name, {}):
            records.pop(trial.name, None)
    Runner(shop, records).run(trials, lambda: save(results, shop.settings.plots / "results.json"))


def released_command(arguments: argparse.Namespace, sections: dict[str, int]) -> Path | None:
    if arguments.released == "none" or not any(SECTIONS[name].uses_release for name in sections):
        return None
    if arguments.released:
        return Path(arguments.released).resolve()
    return find_release(TOP, arguments.build.resolve())


def run_sections(arguments: argparse.Namespace, plots: Path, results: Results) -> None:
    build = arguments.build.resolve()
    chosen = chosen_rounds(arguments)
    machine = describe_machine(arguments.threads)
    if results["machine"] != machine:
        if results["texts"]:
            print("bench: the saved figures are of another machine, and go", file=sys.stderr)
        results["machine"], results["texts"] = machine, {}
    with tempfile.TemporaryDirectory(prefix="bench-", dir=build) as work:
        settings = Settings(build, (arguments.corpora or build / "corpora").resolve(), Path(work),
                            plots, arguments.threads, arguments.mpirun,
                            released_command(arguments, chosen),
                            dict(peer.split("=", 1) for peer in arguments.peer))
        for text in dict.fromkeys(text for name in chosen for text in SECTIONS[name].texts):
            if not arguments.text or text in arguments.text:
                sections = {name: rounds for name, rounds in chosen.items()
                            if text in SECTIONS[name].texts}
                measure(Workshop(settings, text), sections, arguments, results)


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
    write_page(results, arguments.page, plots)
    print(scorecard(results))
    for failure in failures(results):
        print(f"bench: {failure}", file=sys.stderr)
    return 1 if failures(results) else 0


if __name__ == "__main__":
    sys.exit(main())
