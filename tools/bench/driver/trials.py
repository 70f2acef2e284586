"""A trial is one command on one text. This module knows the command lines."""
import json
import shlex
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path

from texts import lay_out

Command = tuple[str | Path, ...]
SDSL_STAGES = {"bwt": "bwt", "wt": "csa", "lcp": "gophi", "bp": "bp"}


@dataclass(frozen=True)
class Trial:
    name: str
    command: Command
    peer: bool = False
    environment: dict[str, str] = field(default_factory=dict)
    # Trials of one text that make the same product must agree on it. The product is in `output`,
    # or else the command prints its digest last.
    product: str | None = None
    output: Path | None = None
    # Must have run before: a Workshop's set-up commands.
    needs: tuple[Command, ...] = ()
    # Figures from what the command printed; "seconds" replaces the wall time.
    figures: Callable[[str], dict[str, float]] = lambda printed: {}


def printed_seconds(printed: str) -> dict[str, float]:
    return {"seconds": float(printed.split()[0])}


def query_seconds(printed: str) -> dict[str, float]:
    figures = {}
    for line in printed.splitlines():
        name, ours, theirs = line.rsplit(maxsplit=2)
        figures[f"cstkit {name}"] = float(ours)
        figures[f"sdsl {name}"] = float(theirs)
    return figures


@dataclass(frozen=True)
class Settings:
    build: Path
    corpora: Path
    work: Path
    plots: Path
    threads: int
    mpirun: str
    peers: dict[str, str]

    def program(self, name: str) -> Path:
        return self.build / "tools" / "bench" / name


class Workshop:
    """Makes the trials of one text. `scratch` is emptied after every trial."""

    def __init__(self, settings: Settings, name: str) -> None:
        self.settings = settings
        self.name = name
        self.text = lay_out(settings.corpora, name)
        self.size = self.text.stat().st_size
        self.cstkit = settings.build / "cstkit"
        self.sdsl = settings.program("sdsl_peer")
        self.cache = settings.work / "cstkit"
        self.sdsl_cache = settings.work / "sdsl"
        self.scratch = settings.work / "scratch"
        self.index = self.scratch / "index"
        self.threads = str(settings.threads)

    def build(self, name: str, *options: str | Path, product: str = "fast index",
              source: str | None = None) -> Trial:
        text = lay_out(self.settings.corpora, source) if source else self.text
        command: Command = (self.cstkit, "build", text, "-o", self.index, "--quiet",
                            "--threads", self.threads, *options)
        return Trial(name, command, product=product, output=self.index)

    def sdsl_build(self, tree: str) -> Trial:
        command = (self.sdsl, "build", tree, self.text, self.scratch, self.index)
        return Trial(f"sdsl {tree}", command, peer=True, product=f"{tree} index", output=self.index)

    def named_peer(self, name: str, template: str) -> Trial:
        command = tuple(word.replace("{text}", str(self.text)).replace("{index}", str(self.index))
                        .replace("{dir}", str(self.scratch)) for word in shlex.split(template))
        trial = Trial(f"peer {name}", command, peer=True)
        if "{index}" in template:
            return replace(trial, product="fast index", output=self.index)
        return trial

    def on_cache(self, *words: str | Path) -> Command:
        return (self.cstkit, *words, "--cache", self.cache, "--id", "x", "--quiet")

    def set_up(self, stage: str) -> tuple[Command, ...]:
        """The commands that make the inputs of `stage`."""
        earlier = ("sa", "bwt", "lcp")[:{"sa": 0, "bp": 3}.get(stage, 2)]
        return (self.on_cache("text", self.text), *(self.on_cache(name) for name in earlier))

    def stage(self, stage: str, variant: str = "", *options: str, threads: int = 0,
              kernel: str = "") -> Trial:
        command = self.on_cache(stage, "--force", "--threads", str(threads or self.threads),
                                *options)
        trial = Trial(f"{stage} {variant}".strip(), command, needs=self.set_up(stage),
                      environment={"CSTKIT_KERNEL": kernel} if kernel else {})
        if stage in ("sa", "bwt", "lcp"):
            return replace(trial, product=stage, output=self.cache / f"{stage}_x.sdsl")
        return trial

    def sdsl_stage(self, stage: str) -> Trial:
        """sdsl starts from our text and SA, which spares it a sort; it makes the rest itself."""
        link = ("ln", "-f", self.cache / "text_x.sdsl", self.cache / "sa_x.sdsl", self.sdsl_cache)
        trial = Trial(f"sdsl {stage}", (self.sdsl, "stage", SDSL_STAGES[stage], self.sdsl_cache),
                      peer=True, needs=(*self.set_up("bwt"), link))
        if stage in ("bwt", "lcp"):
            return replace(trial, product=stage, output=self.sdsl_cache / f"{stage}_x.sdsl")
        return trial

    def divsufsort(self) -> Trial:
        return Trial("divsufsort", (self.sdsl, "divsufsort", self.text), peer=True, product="sa",
                     figures=printed_seconds)

    def library(self, name: str, *arguments: Path) -> Trial:
        command: Command = (self.settings.program("library_bench"), name, self.text, self.threads,
                            *arguments)
        return Trial(f"library {name}", command, figures=printed_seconds)

    def queries(self) -> Trial:
        index = self.cache / "index"
        return Trial("queries", (self.settings.program("query_bench"), index, self.text),
                     needs=((self.cstkit, "build", self.text, "-o", index, "--quiet"),),
                     figures=query_seconds)

    def mpi(self, ranks: int) -> Trial:
        report = self.scratch / "report.json"

        def sorting_seconds(_: str) -> dict[str, float]:
            stages = json.loads(report.read_text())["stages"]
            return {"sa": next(stage["seconds"] for stage in stages if stage["name"] == "sa")}

        command = (self.settings.mpirun, "-np", str(ranks), self.settings.build / "cstkit-mpi",
                   "build", self.text, "-o", self.index, "--quiet", "--threads", "1",
                   "--report", report)
        # All ranks are on this machine, which may be a container that has only root.
        environment = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
                       "OMPI_MCA_oob_tcp_if_include": "lo",
                       "OMPI_MCA_rmaps_base_oversubscribe": "1",
                       "OMPI_MCA_hwloc_base_binding_policy": "none",
                       "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
        return Trial(f"mpi {ranks}", command, environment=environment, product="fast index",
                     output=self.index, figures=sorting_seconds)
