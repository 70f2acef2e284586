"""What the page shows of each section: tables, as Markdown, and plots."""
from collections.abc import Callable
from functools import partial

from layout import Cell, by_text, table
from plan import KERNELS, MB, PROFILES, SECTIONS, TWO, memory_bound
from plots import Plot
from results import Medians
from targets import query_names, query_ratio
from texts import FOUR

Rows = dict[str, Callable[[str], Cell]]
Content = list[str | Plot]
LCP_ALGORITHMS = {"Kasai": "lcp kasai", "Φ": "lcp phi", "two-phase": "lcp two-phase",
                  "queued": "lcp two-phase-queued"}


def seconds(m: Medians, trials: dict[str, str]) -> Rows:
    return {f"{label}, s": partial(m.seconds, trial=trial) for label, trial in trials.items()}


def peaks(m: Medians, trials: dict[str, str]) -> Rows:
    return {f"{label}, peak / n": partial(m.peak_per_byte, trial=trial)
            for label, trial in trials.items()}


def same_bytes(m: Medians, first: str, second: str) -> Callable[[str], Cell]:
    return lambda text: "yes" if m.agreed(text, first, second) else "not shown"


def against_sdsl(m: Medians, theirs: str, ours: str) -> Rows:
    pair = {"sdsl": theirs, "cstkit": ours}
    return {**seconds(m, pair), "**speed-up**": lambda text: m.ratio(text, theirs, ours),
            **peaks(m, pair),
            "index / n": lambda text: m.output_bytes(text, ours) / m.size(text),
            "sdsl's bytes": same_bytes(m, theirs, ours)}


def bars(name: str, title: str, texts: tuple[str, ...], trials: dict[str, str],
         figure: Callable[[str, str], float]) -> Plot:
    return Plot(name, title, texts, {label: [figure(text, trial) for text in texts]
                                     for label, trial in trials.items()})


def build(m: Medians) -> Content:
    texts = SECTIONS["build"].texts
    named = {name.removeprefix("peer "): name for records in m.records.values()
             for name in records["trials"] if name.startswith("peer ")}
    rows: Rows = {"n, MB": lambda text: m.size(text) / MB, **against_sdsl(m, "sdsl fast", "build"),
                  **seconds(m, named), **peaks(m, named)}
    for label, trial in named.items():
        rows[f"speed-up over {label}"] = partial(m.ratio, slower=trial, faster="build")
    builders = {"cstkit": "build", "sdsl": "sdsl fast", **named}
    return [by_text(texts, rows),
            bars("build", "A whole build, in seconds", texts, builders, m.seconds)]


def stages(m: Medians) -> Content:
    peers = {"sa": "divsufsort", **{name: f"sdsl {name}" for name in ("bwt", "wt", "lcp", "bp")}}
    trials = {"`divsufsort()`, in memory": "divsufsort", "`cstkit_compute_sa()`": "library sort",
              "`cstkit sa`": "sa"}
    for stage in ("bwt", "wt", "lcp", "bp"):
        trials |= {f"sdsl's {stage}": peers[stage], f"`cstkit {stage}`": stage}
        if stage == "lcp":
            trials["`cstkit lcp`, one thread"] = "lcp one thread"
        if stage in ("wt", "lcp"):
            trials |= {f"`cstkit {stage}`, {kernel}": f"{stage} {kernel}" for kernel in KERNELS}
    ours = {f"`cstkit {stage}`": stage for stage in peers}
    return [by_text(FOUR, seconds(m, trials) | peaks(m, ours)),
            bars("stages", "Speed-up of each stage over sdsl (sa: over divsufsort)", FOUR,
                 {stage: stage for stage in peers},
                 lambda text, stage: m.ratio(text, peers[stage], stage))]


def paper(m: Medians) -> Content:
    texts = SECTIONS["paper"].texts
    content: Content = []
    for name, unit, figure in (("lcp-time", "seconds", m.seconds),
                               ("lcp-memory", "bytes per character", m.peak_per_byte)):
        rows: list[list[Cell]] = [
            [text, m.size(text) / MB, *(figure(text, trial) for trial in LCP_ALGORITHMS.values())]
            for text in texts]
        content += [table([unit, "n, MB", *LCP_ALGORITHMS], rows),
                    bars(name, f"The LCP step, in {unit}", FOUR, LCP_ALGORITHMS, figure)]
    return content


def profiles(m: Medians) -> Content:
    return [by_text(TWO, against_sdsl(m, f"sdsl {name}", name), f"`{name}`") for name in PROFILES]


def fasta(m: Medians) -> Content:
    inputs = {"raw residues": "build", "genomes.fa": "fasta", "genomes.fa.gz": "gzip"}
    return [table(["input", "seconds", "over raw"],
                  ([label, m.seconds("genomes", trial), m.ratio("genomes", trial, "build")]
                   for label, trial in inputs.items()))]


def tokens(m: Medians) -> Content:
    return [by_text(("words",), {
        "tokens, millions": lambda text: m.size(text) / 4e6,
        **against_sdsl(m, "sdsl huff_int", "u32"),
        **seconds(m, {"sdsl on `wt_int`": "sdsl wt_int"}),
        "speed-up over that": lambda text: m.ratio(text, "sdsl wt_int", "u32")})]


def scaling(m: Medians) -> Content:
    return [table(["text", "n, MB", "seconds", "ns per byte", "peak / n"],
                  ([text, m.size(text) / MB, m.seconds(text, "build"),
                    1e9 * m.seconds(text, "build") / m.size(text), m.peak_per_byte(text, "build")]
                   for text in SECTIONS["scaling"].texts))]


def memory(m: Medians) -> Content:
    return [by_text(SECTIONS["memory"].texts, {
        "bound, MB": lambda text: memory_bound(m.size(text)) / MB,
        "peak, MB": lambda text: m.peak(text, "bounded") / MB,
        **seconds(m, {"bounded": "bounded", "unbounded": "build", "sdsl, unbounded": "sdsl fast"}),
        "the unbounded build's bytes": same_bytes(m, "build", "bounded")})]


def mpi(m: Medians) -> Content:
    return [by_text(TWO, {
        "sorting on 1 rank, s": lambda text: m.figure(text, "mpi 1", "sa"),
        "sorting on 2 ranks, s": lambda text: m.figure(text, "mpi 2", "sa"),
        **seconds(m, {"whole build on 1 rank": "mpi 1", "whole build on 2 ranks": "mpi 2"}),
        "a plain build's bytes": same_bytes(m, "build", "mpi 2")})]


def queries(m: Medians) -> Content:
    return [table(["query", "cstkit, s", "sdsl, s", "ratio"],
                  ([f"{name}, {text}", m.figure(text, "queries", f"cstkit {name}"),
                    m.figure(text, "queries", f"sdsl {name}"), query_ratio(m, text, name)]
                   for text in TWO for name in query_names(m)))]


CONTENT: dict[str, Callable[[Medians], Content]] = {
    section.__name__: section
    for section in (build, stages, paper, profiles, fasta, tokens, scaling, memory, mpi, queries)}
