"""Which trials each section needs. Sections that name the same trial share its runs."""
from collections.abc import Callable
from dataclasses import dataclass

from texts import CLIFFS, FOUR, PREFIXES
from trials import SDSL_STAGES, Trial, Workshop

MB = 10**6
TWO = ("english", "genomes")
PROFILES = ("small", "sada")
KERNELS = ("avx2", "portable")


@dataclass(frozen=True)
class Section:
    texts: tuple[str, ...]
    trials: Callable[[Workshop], list[Trial]]


def memory_bound(size: float) -> float:
    return 2 * size + 64 * MB


def build(shop: Workshop) -> list[Trial]:
    named = [shop.named_peer(name, command) for name, command in shop.settings.peers.items()]
    trials = [shop.sdsl_build("fast"), shop.build("build"), *named]
    if shop.name == "english":
        trials.append(shop.build("picture", "--report", shop.settings.plots / "memory.svg"))
    return trials


def stages(shop: Workshop) -> list[Trial]:
    trials = [shop.divsufsort(), shop.library("sort"), shop.stage("sa")]
    for stage in SDSL_STAGES:
        trials += [shop.sdsl_stage(stage), shop.stage(stage)]
    trials.append(shop.stage("lcp", "one thread", threads=1))
    return trials + [shop.stage(stage, kernel, kernel=kernel)
                     for kernel in KERNELS for stage in ("wt", "lcp")]


def paper(shop: Workshop) -> list[Trial]:
    return [shop.stage("lcp", name, "--algorithm", name)
            for name in ("kasai", "phi", "two-phase", "two-phase-queued")]


def profiles(shop: Workshop) -> list[Trial]:
    return [trial for name in PROFILES for trial in (
        shop.sdsl_build(name), shop.build(name, "--profile", name, product=f"{name} index"))]


def fasta(shop: Workshop) -> list[Trial]:
    return [shop.build("build"), shop.build("fasta", product="collection", source="genomes.fa"),
            shop.build("gzip", product="collection", source="genomes.fa.gz")]


def tokens(shop: Workshop) -> list[Trial]:
    return [shop.sdsl_build("huff_int"),
            shop.build("u32", "--format", "u32", product="huff_int index"),
            shop.sdsl_build("wt_int")]


def scaling(shop: Workshop) -> list[Trial]:
    small = [shop.library("small", shop.index)] if shop.name == "sources" else []
    return [shop.build("build"), *small]


def memory(shop: Workshop) -> list[Trial]:
    sdsl = [shop.sdsl_build("fast")] if shop.name in FOUR else []
    return [*sdsl, shop.build("build"),
            shop.build("bounded", "--memory", str(memory_bound(shop.size)))]


SECTIONS = {
    "build": Section((*FOUR, "proteins"), build),
    "stages": Section(FOUR, stages),
    "paper": Section((*FOUR, "proteins", *PREFIXES), paper),
    "profiles": Section(TWO, profiles),
    "fasta": Section(("genomes",), fasta),
    "tokens": Section(("words",), tokens),
    "scaling": Section(("sources", *CLIFFS, "sources.1G-tenth", "sources.1G"), scaling),
    "memory": Section((*FOUR, "near-copies"), memory),
    "mpi": Section(TWO, lambda shop: [shop.build("build"), shop.mpi(1), shop.mpi(2)]),
    "queries": Section(TWO, lambda shop: [shop.queries()]),
}
