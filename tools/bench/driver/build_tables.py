"""What the page shows of the sections that build: tables, as Markdown, and plots."""
from collections.abc import Callable
from functools import partial

from building import MB, bound
from cells import Content, Rows, bars, costs, per_byte, seconds, sizes, speed_up
from layout import Cell, by_text, table
from plan import COMPANIES, LCP_ALGORITHMS, SECTIONS
from results import Medians
from texts import FOUR

STAGES = ("text", "sa", "bwt", "wt", "lcp", "bp", "cst")


def build(m: Medians) -> Content:
    peers = {"sdsl": "sdsl build"}
    peers |= {name.removeprefix("peer "): name for records in m.texts.values()
              for name in records["trials"] if name.startswith("peer ")}
    ours = {**sizes(m), **costs(m, "build"), **per_byte(m, "build", {"index": "index"}),
            **seconds(m, {"time on one thread": "one thread"})}
    theirs: Rows = {}
    for label, trial in peers.items():
        theirs |= {**seconds(m, {label: trial}), **speed_up(m, label, trial, "build"),
                   **per_byte(m, trial, {f"{label}, memory": "peak", f"{label}, disk": "disk"})}
    return [by_text(FOUR, ours, "`cstkit build`"), by_text(FOUR, theirs, "peers"),
            bars("build", "A whole build, in seconds", FOUR, {"cstkit": "build", **peers},
                 m.seconds)]


def under_bound(m: Medians, divisor: int) -> Rows:
    trial = f"n/{divisor}"
    return {"bound, MB": lambda text: bound(m.size(text), divisor) / MB, **costs(m, trial),
            **per_byte(m, trial, {"read and written": "traffic"}),
            "time over the unbounded build's": lambda text: m.ratio(text, trial, "build")}


def bounded(m: Medians) -> Content:
    return [by_text(FOUR, under_bound(m, divisor)
                    | speed_up(m, "unbounded sdsl", "sdsl build", f"n/{divisor}"),
                    f"`--memory` n/{divisor} + 64 MB") for divisor in (4, 8)]


def nanoseconds(m: Medians, trial: str) -> Callable[[str], Cell]:
    return lambda text: 1e9 * m.per_byte(text, trial, "seconds")


def hard(m: Medians) -> Content:
    return [by_text(SECTIONS["hard"].texts, {
        **sizes(m), "ns per byte": nanoseconds(m, "build"),
        **per_byte(m, "build", {"memory": "peak"}),
        "ns per byte in n/4 + 64 MB": nanoseconds(m, "n/4")})]


def scaling(m: Medians) -> Content:
    return [by_text(SECTIONS["scaling"].texts, {
        **sizes(m), **costs(m, "build"), "ns per byte": nanoseconds(m, "build"),
        **per_byte(m, "build", {"index": "index", "read and written": "traffic"})})]


def large(m: Medians) -> Content:
    search = {**seconds(m, {"`--profile search`": "n/4 search"}),
              **per_byte(m, "n/4 search", {"`--profile search`, peak disk": "disk"})}
    return [by_text(("sources.1G",), under_bound(m, 4) | search, "`--memory` n/4 + 64 MB")]


def huge(m: Medians) -> Content:
    return [by_text(("sources.4G",), {
        **sizes(m), **costs(m, "bounded"), **per_byte(m, "bounded", {"index": "index"}),
        **seconds(m, {"`verify`": "verify"}),
        "`verify`, memory, MB": lambda text: m.peak(text, "verify") / MB}, "`--memory 1.5G`")]


def inputs(m: Medians) -> Content:
    files = (("genomes", "fa"), ("genomes", "fa.gz"), ("sources", "jsonl"), ("sources", "u32"))
    return [table(["input", "seconds", "memory, MB", "index, MB"],
                  ([f"{text}.{form}", m.seconds(text, form),
                    m.peak(text, form) / MB, m.figure(text, form, "index_bytes") / MB]
                   for text, form in files))]


def stages(m: Medians) -> Content:
    rows: Rows = {}
    for stage in ("lcp", "bp"):
        rows |= {**seconds(m, {f"`cstkit {stage}`": stage, f"sdsl's {stage}": f"sdsl {stage}"}),
                 **speed_up(m, f"sdsl's {stage}", f"sdsl {stage}", stage),
                 **per_byte(m, stage, {f"`cstkit {stage}`, memory": "peak"})}
    return [by_text(FOUR, rows)]


def paper(m: Medians) -> Content:
    trials = {label: f"lcp {name}"
              for label, name in zip(("Kasai", "Φ", "two-phase", "queued"), LCP_ALGORITHMS)}
    content: Content = []
    figures: dict[tuple[str, str], Callable[[str, str], float]] = {
        ("lcp-time", "seconds"): m.seconds,
        ("lcp-memory", "bytes per character"): partial(m.per_byte, name="peak_bytes")}
    for (name, unit), figure in figures.items():
        content += [table([unit, *trials], ([text, *(figure(text, trial)
                                                     for trial in trials.values())]
                                            for text in FOUR)),
                    bars(name, f"The LCP step, in {unit}", FOUR, trials, figure)]
    return content


def sharing(m: Medians) -> Content:
    companies = dict(zip(COMPANIES, ("a busy loop", "a second build")))
    return [by_text(m.having("one beside loop", FOUR), seconds(m, {
        f"beside {words}, {label}": f"{threads} beside {company}"
        for company, words in companies.items()
        for threads, label in (("default", "default threads"), ("one", "one thread"))}))]


def serial(m: Medians) -> Content:
    def share(stage: str, kind: str) -> Callable[[str], Cell]:
        return lambda text: (100 * m.figure(text, "serial", f"{stage} {kind}")
                             / m.figure(text, "serial", "total all"))

    return [by_text(FOUR, {stage: share(stage, "all") for stage in STAGES},
                    "% of one thread's time"),
            by_text(FOUR, {stage: share(stage, "unshared") for stage in (*STAGES, "total")},
                    "% that cannot be shared")]


def ranks(m: Medians) -> Content:
    def row(label: str, figure: str, unit: float = 1) -> list[Cell]:
        return [label, *(m.figure("sources", f"ranks {count}", figure) / unit for count in (1, 2))]

    return [table(["sources", "1 rank", "2 ranks"], [
        *(row(f"{stage}, s", stage) for stage in STAGES), row("whole build, s", "seconds"),
        row("the second rank waits, s", "waited"), row("memory of a rank, MB", "peak_bytes", MB),
        row("read and written / n", "traffic_bytes", m.size("sources"))])]


def sets(m: Medians) -> Content:
    text = "sources.1G"
    return [by_text((text,), {**costs(m, "add"), **per_byte(m, "add", {"set": "index"})},
                    "`add --profile search`, in 400 MB"),
            by_text(("sources",), {
                **seconds(m, {"`cstkit-mpi add`, 1 rank": "add on 1", "2 ranks": "add on 2"}),
                "one `count`, ms for each shard": partial(ms_per_shard, m)})]


def ms_per_shard(m: Medians, text: str) -> float:
    return 1000 * m.seconds(text, "count in set") / m.figure(text, "count in set", "shards")
