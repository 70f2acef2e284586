"""The project's speed and memory targets, each beside its measured figure."""
import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from asking import SEARCHES
from build_tables import ms_per_shard
from building import MB, bound
from growing import SET_MEMORY
from layout import number
from plan import COMPANIES, HUGE_MEMORY, PROFILES, SEARCHED
from query_tables import index_size, nodes_per_second, per_item, reads_per_second
from release import COMMIT
from results import Medians, Results
from texts import FOUR, HARD
from walking import ARRAYS, SDSL_PROFILES, STEPS

RELEASE = f"release {COMMIT}"
GIGABYTE = ("sources.1G",)
SOURCES = ("sources",)


@dataclass(frozen=True)
class Target:
    """Holds for the worst of the texts, or for their geometric mean. Without a bound, a figure."""
    claim: str
    texts: tuple[str, ...]
    figure: Callable[[str], float]
    least: float = -math.inf
    most: float = math.inf
    unit: str = "×"
    mean: bool = False

    def row(self) -> tuple[str, str, str, str]:
        values = {text: value for text in self.texts if not math.isnan(value := self.figure(text))}
        has_least, has_most = math.isfinite(self.least), math.isfinite(self.most)
        limit = f"≥ {self.least:g}" if has_least else f"≤ {self.most:g}" if has_most else ""
        limit += self.unit if limit else ""
        claim = self.claim + (", mean" if self.mean else ", worst text" * (len(self.texts) > 1))
        if not values:
            return claim, limit, "–", "not measured"
        worst = (min if has_least else max)(values.values())
        value = statistics.geometric_mean(values.values()) if self.mean else worst
        verdict = "met" if self.least <= value <= self.most else "MISSED"
        some = f" on {', '.join(values)} only" * (len(values) < len(self.texts))
        return claim, limit, number(value) + self.unit, (verdict if limit else "measured") + some


def ratio(m: Medians, slower: str, faster: str) -> Callable[[str], float]:
    return lambda text: m.ratio(text, slower, faster)


def memory(m: Medians, name: str, trial: str, factor: float, allowance: int) -> Target:
    return Target(f"{name}: memory beyond {allowance} MB", FOUR, most=factor, unit="n",
                  figure=lambda text: (m.peak(text, trial) - allowance * MB) / m.size(text))


def keeps(m: Medians, name: str, texts: tuple[str, ...], trial: str,
          limit: Callable[[float], float]) -> Target:
    return Target(f"{name}: memory over the bound", texts,
                  lambda text: m.peak(text, trial) / limit(m.size(text)), most=1)


def speed_targets(m: Medians) -> Iterator[Target]:
    over_sdsl = ratio(m, "sdsl build", "build")
    yield Target("build: speed over sdsl", FOUR, over_sdsl, least=10, mean=True)
    yield Target("build: speed over sdsl", FOUR, over_sdsl, least=8)
    yield Target("build, one thread: speed over sdsl", FOUR, ratio(m, "sdsl build", "one thread"),
                 least=6, mean=True)
    over_release = ratio(m, "released build", "build")
    yield Target(f"build: speed over {RELEASE}", FOUR, over_release, least=1.25, mean=True)
    yield Target(f"build: speed over {RELEASE}", FOUR, over_release, least=1)
    yield Target(f"build: memory over {RELEASE}'s", FOUR, most=1,
                 figure=lambda text: m.peak(text, "build") / m.peak(text, "released build"))
    yield Target(f"build of search: speed over {RELEASE}'s of fast", FOUR,
                 ratio(m, "released build", "build search"), least=1.8, mean=True)
    yield memory(m, "build", "build", 5.2, 64)
    yield Target("lcp: speed over sdsl", FOUR, ratio(m, "sdsl lcp", "lcp"), least=15, mean=True)
    yield Target("lcp: speed over sdsl", FOUR, ratio(m, "sdsl lcp", "lcp"), least=11)
    yield memory(m, "lcp", "lcp", 2.3, 32)
    yield Target("bp: speed over sdsl", FOUR, ratio(m, "sdsl bp", "bp"), least=6, mean=True)
    for company in COMPANIES:
        yield Target(f"beside a {company}: default threads' time over one thread's", FOUR,
                     ratio(m, f"default beside {company}", f"one beside {company}"), most=1.15,
                     mean=True)
    yield Target("sources.1G: time per byte over its first tenth's", GIGABYTE, most=1.3,
                 figure=lambda text: m.per_byte(text, "build", "seconds")
                 / m.per_byte("sources.1G-tenth", "build", "seconds"))
    yield Target("one thread's time that cannot be shared", FOUR, most=4, unit="%", mean=True,
                 figure=lambda text: 100 * m.figure(text, "serial", "total unshared")
                 / m.figure(text, "serial", "total all"))
    yield Target("JSON Lines: time over the raw text's", SOURCES, ratio(m, "jsonl", "build"),
                 most=1.25)


def bounded_targets(m: Medians) -> Iterator[Target]:
    name = "sources.1G in n/4 + 64 MB"
    yield keeps(m, name, GIGABYTE, "n/4", lambda size: bound(size, 4))
    yield Target(f"{name}: time over unbounded", GIGABYTE, ratio(m, "n/4", "build"), most=4)
    yield Target(f"{name}: speed over {RELEASE}", GIGABYTE, ratio(m, "released n/4", "n/4"),
                 least=1.4)
    yield Target(f"{name}: peak disk of search", GIGABYTE,
                 lambda text: m.per_byte(text, "n/4 search", "disk_bytes"), most=6, unit="n")
    yield Target(f"{name}: read and written", GIGABYTE,
                 lambda text: m.per_byte(text, "n/4", "traffic_bytes"), most=120, unit="n")
    yield Target(f"{name}: peak disk", GIGABYTE,
                 lambda text: m.per_byte(text, "n/4", "disk_bytes"), most=10, unit="n")
    yield keeps(m, "n/8 + 64 MB", FOUR, "n/8", lambda size: bound(size, 8))
    yield keeps(m, "n/4 + 64 MB", FOUR + HARD, "n/4", lambda size: bound(size, 4))
    yield Target("n/4 + 64 MB: speed over unbounded sdsl", FOUR, ratio(m, "sdsl build", "n/4"),
                 least=1)
    yield Target("hard texts in n/4 + 64 MB: time per byte over sources'", HARD, most=3,
                 figure=lambda text: m.per_byte(text, "n/4", "seconds")
                 / m.per_byte("sources", "n/4", "seconds"))
    huge = ("sources.4G",)
    yield keeps(m, "sources.4G in 1.5G", huge, "bounded", lambda _: HUGE_MEMORY)
    yield keeps(m, "sources.4G in 1.5G, verify", huge, "verify", lambda _: HUGE_MEMORY)
    yield Target("sources.4G: a located position over 2^32", huge,
                 lambda text: m.figure(text, "locate", "position") / 2**32, least=1)
    yield Target("two ranks: speed over one", SOURCES, ratio(m, "ranks 1", "ranks 2"), least=1.7)
    yield keeps(m, "two ranks in n/4 + 80 MB", SOURCES, "ranks 2", lambda size: bound(size, 4, 80))
    yield Target("one rank's time that is not shared", SOURCES, most=10, unit="%",
                 figure=lambda text: 100 * m.figure(text, "ranks 2", "waited")
                 / m.seconds(text, "ranks 1"))


def opening_targets(m: Medians, profile: str) -> Iterator[Target]:
    texts = SEARCHED + GIGABYTE * (profile == "fast")
    yield Target(f"one count, {profile}: time beyond a tiny index's", texts, most=10, unit=" ms",
                 figure=lambda text: 1000 * (m.seconds(text, f"open {profile}")
                                             - m.seconds(text, f"open tiny {profile}")))
    yield Target(f"one count, {profile}: time from a cold cache", texts,
                 lambda text: 1000 * m.seconds(text, f"open cold {profile}"), unit=" ms")
    yield Target(f"searches that work under ulimit -d n/8 + 64 MB, {profile}", SEARCHED,
                 lambda text: sum(m.succeeded(text, f"limited {search} {profile}")
                                  for search in SEARCHES), least=len(SEARCHES), unit="")


def query_targets(m: Medians) -> Iterator[Target]:
    for profile in PROFILES:
        yield from opening_targets(m, profile)
    for search in SEARCHES:
        for trial, least in ((f"{search} one thread", 4), (search, 7)):
            yield Target(f"{trial}: speed over sdsl", SEARCHED, ratio(m, f"sdsl {search}", trial),
                         least=least)
    pair = ("mg1655.fa",)
    yield Target("count: speed on two threads over one", SEARCHED,
                 ratio(m, "count one thread", "count"), least=1.7)
    for name in ("repeats", "verify"):
        yield Target(f"{name}: time over {RELEASE}", SEARCHED, ratio(m, name, f"released {name}"),
                     most=1.1)
    yield Target("build and mems --strand both: speed over MUMmer", pair, least=4,
                 figure=lambda text: m.seconds(text, "mummer")
                 / (m.seconds(text, "build") + m.seconds(text, "mems both")))
    yield Target("mems: short reads", pair, lambda text: reads_per_second(m, text), unit="/s")
    yield Target("duplicates: time over the build's", SOURCES, ratio(m, "duplicates", "build"),
                 most=1)
    for call in ("sort", "counts"):
        yield Target(f"Python {call}: time over C's", SEARCHED,
                     ratio(m, f"Python {call}", f"C {call}"), most=1.2)


def profile_targets(m: Medians) -> Iterator[Target]:
    def speed(search: str) -> Callable[[str], float]:
        return lambda text: per_item(m, search, "fast", text) / per_item(m, search, "search", text)

    for profile, usual, repetitive in (("search", 0.36, 0.13), ("compact", 1, 0.65)):
        size = partial(index_size, m, profile)
        yield Target(f"{profile}: size", FOUR, size, most=usual, unit="n", mean=True)
        yield Target(f"{profile}: size of near-copies", ("near-copies",), size, most=repetitive,
                     unit="n")
    for search in SEARCHES:
        yield Target(f"search: {search}'s speed over fast", FOUR, speed(search), least=1, mean=True)
        yield Target(f"search: {search}'s speed over fast", FOUR, speed(search), least=0.5)


def tree_targets(m: Medians) -> Iterator[Target]:
    def gains(ours: str, theirs: str, text: str) -> list[float]:
        return [m.figure(text, f"steps {theirs}", f"{step} sdsl")
                / m.figure(text, f"steps {ours}", f"{step} mapped") for step in STEPS]

    def mean_gain(ours: str, theirs: str, text: str) -> float:
        return float(math.prod(gains(ours, theirs, text)) ** (1 / len(STEPS)))

    for profile in SDSL_PROFILES:
        yield Target(f"steps, {profile}: mean speed over sdsl", SEARCHED,
                     partial(mean_gain, profile, profile), least=1.5 if profile == "fast" else 1)
    yield Target("steps, fast: least speed over sdsl", SEARCHED,
                 lambda text: min(gains("fast", "fast", text)), least=0.7)
    yield Target("steps, compact: mean speed over sdsl's small", SEARCHED,
                 partial(mean_gain, "compact", "small"), least=2)
    yield Target("string depth, compact: speed over sdsl's small", SEARCHED,
                 lambda text: gains("compact", "small", text)[STEPS.index("string_depth")], least=4)
    yield Target(f"four arrays of fast: time over {RELEASE}'s build", SEARCHED, most=2,
                 figure=lambda text: sum(m.ratio(text, f"array {array} fast", "released build")
                                         for array in ARRAYS))
    yield Target("inner nodes, in millions", SEARCHED, least=20, unit="/s",
                 figure=lambda text: nodes_per_second(m, text) / 1e6)


def passage_targets(m: Medians) -> Iterator[Target]:
    eighth, genomes = ("sources-eighth",), ("genomes.fa",)
    yield Target(f"overlap: speed over {RELEASE}'s mems", eighth,
                 ratio(m, "released mems", "overlap 100 fast"), least=5)
    for profile in ("fast", "search"):
        yield Target(f"overlap, {profile}: time of L = 1000 over L = 50", eighth,
                     ratio(m, f"overlap 1000 {profile}", f"overlap 50 {profile}"), most=2)
    yield Target("SMEMs of reads: speed over bwa fastmap", genomes,
                 ratio(m, "bwa fastmap", "smems fast"), least=1.5)


def set_targets(m: Medians) -> Iterator[Target]:
    yield keeps(m, "add in 400 MB", GIGABYTE, "add", lambda _: SET_MEMORY)
    yield Target(f"add in 400 MB: time over {RELEASE}'s unbounded build", GIGABYTE,
                 ratio(m, "add", "released build"), most=1)
    yield Target("add in 400 MB: peak disk", GIGABYTE,
                 lambda text: m.per_byte(text, "add", "disk_bytes"), most=1.5, unit="n")
    yield Target("add on two ranks: speed over one", SOURCES, ratio(m, "add on 1", "add on 2"),
                 least=1.85)
    yield Target("one count in a set: time for each shard", SOURCES, partial(ms_per_shard, m),
                 most=0.5, unit=" ms")


def scorecard(results: Results) -> str:
    medians = Medians(results)
    lines = [f"{'':66} {'target':>8} {'measured':>10} {'rounds':>6}"]
    for group in (speed_targets, bounded_targets, query_targets, profile_targets, tree_targets,
                  passage_targets, set_targets):
        for target in group(medians):
            medians.used.clear()
            claim, limit, value, verdict = target.row()
            rounds = "/".join(map(str, sorted(set(medians.used.values()))))
            lines.append(f"{claim:66} {limit:>8} {value:>10} {rounds:>6}  {verdict}")
    return "\n".join(lines)
