"""The project's speed and memory targets, each beside its measured figure."""
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from plan import MB, PROFILES, SECTIONS, TWO
from results import Medians
from texts import CLIFFS, FOUR


@dataclass(frozen=True)
class Target:
    claim: str
    measured: float
    least: float = -math.inf
    most: float = math.inf
    unit: str = "×"

    def met(self) -> bool:
        return self.least <= self.measured <= self.most


def geometric_mean(values: Iterable[float]) -> float:
    logarithms = [math.log(value) for value in values]
    return math.exp(sum(logarithms) / len(logarithms))


def highest(values: Iterable[float]) -> float:
    """Unlike max(), NaN as soon as one value is missing."""
    return max(values, key=lambda value: (math.isnan(value), value), default=math.nan)


def lowest(values: Iterable[float]) -> float:
    return -highest(-value for value in values)


def speed_up(medians: Medians, theirs: str, ours: str) -> float:
    return geometric_mean(medians.ratio(text, theirs, ours) for text in FOUR)


def memory(name: str, medians: Medians, trial: str, texts: Iterable[str], factor: float,
           allowance: int) -> Target:
    worst = highest((medians.peak(text, trial) - allowance * MB) / medians.size(text)
                    for text in texts)
    return Target(f"{name}: peak memory beyond {allowance} MB, worst text", worst, most=factor,
                  unit="n")


def query_names(queries: Medians) -> list[str]:
    figures = (name for text in TWO for name in queries.record(text, "queries").get("samples", {}))
    return list(dict.fromkeys(name.split(" ", 1)[1] for name in figures if " " in name))


def query_ratio(queries: Medians, text: str, name: str) -> float:
    return (queries.figure(text, "queries", f"cstkit {name}")
            / queries.figure(text, "queries", f"sdsl {name}"))


def stage_targets(stages: Medians, paper: Medians) -> Iterator[Target]:
    for name, trial in (("in memory", "library sort"), ("file to file", "sa")):
        yield Target(f"suffix sorting {name}: speed over `divsufsort()`",
                     speed_up(stages, "divsufsort", trial), least=2.5)
    for stage in ("bwt", "wt", "bp"):
        yield Target(f"`{stage}`: speed over sdsl", speed_up(stages, f"sdsl {stage}", stage),
                     least=5)
    yield Target("`lcp`: speed over sdsl's two-phase", speed_up(stages, "sdsl lcp", "lcp"), least=8)
    yield Target("`lcp`: the same, worst text",
                 lowest(stages.ratio(text, "sdsl lcp", "lcp") for text in FOUR), least=5)
    yield Target("`lcp`: the same, on one thread", speed_up(stages, "sdsl lcp", "lcp one thread"),
                 least=4.5)
    yield memory("`lcp`", stages, "lcp", FOUR, 2.3, 32)
    yield memory("queued `lcp`, without genomes", paper, "lcp two-phase-queued",
                 ("english", "xml", "sources"), 1.5, 32)


def scaling_targets(scaling: Medians) -> Iterator[Target]:
    def per_byte(text: str) -> float:
        return scaling.seconds(text, "build") / scaling.size(text)

    yield Target("hard texts: time per byte over that of sources, worst text",
                 highest(map(per_byte, CLIFFS)) / per_byte("sources"), most=2)
    yield Target("sources.1G: time per byte over that of its first tenth",
                 per_byte("sources.1G") / per_byte("sources.1G-tenth"), most=2)
    yield Target("1 kB through the library", 1000 * scaling.seconds("sources", "library small"),
                 most=10, unit=" ms")


def targets(sections: dict[str, Medians]) -> Iterator[Target]:
    build, bounded, mpi = sections["build"], sections["memory"], sections["mpi"]
    yield Target("`build`: speed over sdsl", speed_up(build, "sdsl fast", "build"), least=7)
    yield memory("`build`", build, "build", FOUR, 5.1, 32)
    yield from stage_targets(sections["stages"], sections["paper"])
    for name in PROFILES:
        yield Target(f"profile `{name}`: speed over sdsl, worst text", least=2.5, measured=lowest(
            sections["profiles"].ratio(text, f"sdsl {name}", name) for text in TWO))
    for name, trial in (("FASTA", "fasta"), ("gzipped FASTA", "gzip")):
        yield Target(f"{name}: time over that of the raw residues",
                     sections["fasta"].ratio("genomes", trial, "build"), most=1.25)
    yield Target("u32 tokens: speed over the faster of sdsl's two types", least=2, measured=lowest(
        sections["tokens"].ratio("words", f"sdsl {tree}", "u32")
        for tree in ("huff_int", "wt_int")))
    yield from scaling_targets(sections["scaling"])
    yield memory("`--memory` 2n + 64 MB", bounded, "bounded", SECTIONS["memory"].texts, 2, 64)
    yield Target("`--memory` 2n + 64 MB: speed over unbounded sdsl, worst text",
                 lowest(bounded.ratio(text, "sdsl fast", "bounded") for text in FOUR), least=1)
    yield Target("MPI: sorting speed of 2 ranks over 1, worst text", least=1.6, measured=lowest(
        mpi.figure(text, "mpi 1", "sa") / mpi.figure(text, "mpi 2", "sa") for text in TWO))
    queries = sections["queries"]
    yield Target("queries: time over sdsl's, worst case", most=1.15, measured=highest(
        query_ratio(queries, text, name) for text in TWO for name in query_names(queries)))
