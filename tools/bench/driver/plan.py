"""Which trials each section needs. Sections that name the same trial share its runs."""
from collections.abc import Callable
from dataclasses import dataclass, replace

import asking
import building
import growing
import passages
import walking
from building import bounded, build, plain
from texts import FOUR, HARD
from trials import Need, Trial, Workshop

SEARCHED = ("genomes", "sources")
PROFILES = (*walking.TREE_PROFILES, "search")
SIZED = (*FOUR, "near-copies")
TOKENS = "english.u16"
LCP_ALGORITHMS = ("kasai", "phi", "two-phase", "two-phase-queued")
COMPANIES = ("loop", "build")
HUGE_MEMORY = 3 << 29


@dataclass(frozen=True)
class Section:
    texts: tuple[str, ...]
    trials: Callable[[Workshop], list[Trial]]
    uses_release: bool = False
    by_default: bool = True


def whole_build(shop: Workshop) -> list[Trial]:
    trials = [building.by_sdsl(shop), plain(shop), build(shop, "one thread", "--threads", "1")]
    if shop.settings.released:
        trials.append(building.by_release(shop, shop.settings.released))
    if shop.name == "english":
        trials.append(build(shop, "picture", *shop.threads, "--force", "--report",
                            shop.settings.plots / "memory.svg"))
    return trials + [building.by_named_peer(shop, *peer) for peer in shop.settings.peers.items()]


def stages(shop: Workshop) -> list[Trial]:
    return [trial for name in building.SDSL_STAGES
            for trial in (building.sdsl_stage(shop, name), building.stage(shop, name))]


def paper(shop: Workshop) -> list[Trial]:
    return [building.stage(shop, "lcp", algorithm) for algorithm in LCP_ALGORITHMS]


def inputs(shop: Workshop) -> list[Trial]:
    def saved_as(name: str, product: str, *options: str) -> Trial:
        return build(shop, name, *shop.threads, *options, product=product,
                     text=shop.other_text(f"{shop.name}.{name}"))

    if shop.name == "genomes":
        return [plain(shop), saved_as("fa", "records"), saved_as("fa.gz", "records")]
    return [plain(shop), saved_as("jsonl", "records"), saved_as("u32", "words", "--format", "u32")]


def sharing(shop: Workshop) -> list[Trial]:
    return [building.in_company(shop, company, threads)
            for company in COMPANIES for threads in ("default", "one")]


def opening(shop: Workshop) -> list[Trial]:
    if shop.name not in SEARCHED:
        return asking.one_count(shop, "fast")
    return [trial for profile in PROFILES for trial in (
        *asking.one_count(shop, profile),
        *(asking.within_data_limit(shop, profile, search) for search in asking.SEARCHES))]


def profiles(shop: Workshop) -> list[Trial]:
    if shop.name == TOKENS:
        return [build(shop, f"tokens {profile}", *shop.threads, "--format", "u16", "--profile",
                      profile, product=f"{profile} index") for profile in PROFILES]
    return [*(plain(shop, profile) for profile in PROFILES), walking.rrr_index(shop),
            *walking.batches(shop, "fast"), *walking.batches(shop, "search")]


def arrays(shop: Workshop) -> list[Trial]:
    return [walking.inner_nodes(shop), *(walking.whole_array(shop, profile, array)
                                         for profile in ("fast", "compact")
                                         for array in walking.ARRAYS)]


def sets(shop: Workshop) -> list[Trial]:
    if shop.name == "sources.1G":
        released = shop.settings.released
        return [growing.bounded_add(shop),
                *([replace(building.by_release(shop, released), keeps=None)] if released else [])]
    on_ranks = (1, 2) if (shop.settings.build / "cstkit-mpi").exists() else ()
    return [growing.count_in_set(shop), *(growing.add_on_ranks(shop, ranks) for ranks in on_ranks)]


def whole_index(shop: Workshop) -> list[Trial]:
    length = ("--min-length", "100")
    return [plain(shop), asking.query(shop, "duplicates", ("duplicates", *length, *shop.threads)),
            *asking.with_release(shop, "repeats", "repeats", *length),
            *asking.with_release(shop, "verify", "verify")]


def large(shop: Workshop) -> list[Trial]:
    released = shop.settings.released
    return [plain(shop), bounded(shop, 4),
            *([building.bounded_by_release(shop, released, 4)] if released else []),
            bounded(shop, 4, "search")]


def huge(shop: Workshop) -> list[Trial]:
    memory = (*shop.threads, "--memory", str(HUGE_MEMORY))
    path = shop.work / "huge.cst"
    index = Need(path, (shop.cstkit, "build", shop.text, "-o", path, "-q", *memory))
    return [replace(build(shop, "bounded", *memory), product=None, keeps=path),
            asking.query(shop, "verify", ("verify", *memory), index=index),
            asking.locate_near_end(shop, index)]


SECTIONS = {
    "build": Section(FOUR, whole_build, uses_release=True),
    "bounded": Section(FOUR, lambda shop: [building.by_sdsl(shop), plain(shop), bounded(shop, 4),
                                           bounded(shop, 8)]),
    "hard": Section(("sources", *HARD), lambda shop: [plain(shop), bounded(shop, 4)]),
    "scaling": Section(("sources.1G-tenth", "sources.1G"), lambda shop: [plain(shop)]),
    "large": Section(("sources.1G",), large, uses_release=True),
    "huge": Section(("sources.4G",), huge, by_default=False),
    "inputs": Section(SEARCHED, inputs),
    "stages": Section(FOUR, stages),
    "paper": Section(FOUR, paper),
    "sharing": Section(FOUR, sharing),
    "serial": Section(FOUR, lambda shop: [building.serial_share(shop)]),
    "ranks": Section(("sources",), lambda shop: [building.on_ranks(shop, ranks)
                                                 for ranks in (1, 2)]),
    "opening": Section((*SEARCHED, "sources.1G"), opening),
    "search": Section(SEARCHED, lambda shop: [trial for search in asking.SEARCHES
                                              for trial in asking.searches(shop, search)]),
    "whole": Section(SEARCHED, whole_index, uses_release=True),
    "profiles": Section((*SIZED, TOKENS), profiles),
    "steps": Section(SEARCHED, lambda shop: [walking.steps(shop, profile)
                                             for profile in walking.TREE_PROFILES]),
    "arrays": Section(SEARCHED, arrays),
    "genomes": Section(("mg1655.fa",), lambda shop: [plain(shop), *asking.genome_pair(shop)]),
    "reads": Section(("genomes.fa",), passages.smems_of_reads),
    "overlap": Section(("sources-eighth",), passages.overlaps, uses_release=True),
    "sets": Section(("sources", "sources.1G"), sets, uses_release=True),
    "library": Section(SEARCHED, asking.library_calls),
}
