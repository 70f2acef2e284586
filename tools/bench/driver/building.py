"""The trials that build an index, or a part of one."""
import json
import re
import shlex
from dataclasses import replace
from pathlib import Path

from digests import hash_file, hash_index, output_of
from process import Command, Figures
from trials import Need, Trial, Workshop

MB = 10**6
SDSL_STAGES = {"lcp": "gophi", "bp": "bp"}
STAGE_FILES = {"text": "text_x.sdsl", "sa": "sa_x.sdsl", "bwt": "bwt_x.sdsl", "lcp": "lcp_x.sdsl"}
# All ranks are on this machine, which may be a container that has only root.
MPI_ENVIRONMENT = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
                   "OMPI_MCA_oob_tcp_if_include": "lo", "OMPI_MCA_rmaps_base_oversubscribe": "1",
                   "OMPI_MCA_hwloc_base_binding_policy": "none", "OMPI_ALLOW_RUN_AS_ROOT": "1",
                   "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "CSTKIT_MPI_TIMES": "1"}


def bound(size: float, divisor: int, allowance: int = 64) -> float:
    """n / divisor + allowance MB."""
    return size // divisor + allowance * MB


def index_size(shop: Workshop) -> Figures:
    return {"index_bytes": shop.index.stat().st_size}


def build(shop: Workshop, name: str, *options: str | Path, product: str = "fast index",
          text: Path | None = None, program: Command = ()) -> Trial:
    command = (*(program or (shop.cstkit,)), "build", text or shop.text, "-o", shop.index,
               "--quiet", *options)
    return Trial(name, command, product=product, digest=lambda: hash_index(shop.cstkit, shop.index),
                 figures=lambda: index_size(shop), builds=True)


def plain(shop: Workshop, profile: str = "fast") -> Trial:
    trial = build(shop, "build" if profile == "fast" else f"build {profile}", *shop.threads,
                  "--profile", profile, product=f"{profile} index")
    return replace(trial, keeps=shop.stored_index(profile).path)


def bounded(shop: Workshop, divisor: int, profile: str = "fast") -> Trial:
    name = f"n/{divisor}" if profile == "fast" else f"n/{divisor} {profile}"
    return build(shop, name, *shop.threads, "--memory", str(bound(shop.size, divisor)),
                 "--profile", profile, product=f"{profile} index")


def by_release(shop: Workshop, released: Path) -> Trial:
    trial = build(shop, "released build", *shop.threads, program=(released,))
    return replace(trial, peer=True, keeps=shop.released_index(released).path)


def bounded_by_release(shop: Workshop, released: Path, divisor: int) -> Trial:
    trial = build(shop, f"released n/{divisor}", *shop.threads, "--memory",
                  str(bound(shop.size, divisor)), program=(released,))
    return replace(trial, peer=True)


def by_peer(shop: Workshop, name: str, command: Command) -> Trial:
    return Trial(name, command, peer=True, product="fast index",
                 digest=lambda: hash_file(shop.index), builds=True)


def by_sdsl(shop: Workshop) -> Trial:
    return by_peer(shop, "sdsl build", (shop.sdsl, "build", shop.text, shop.scratch, shop.index))


def by_named_peer(shop: Workshop, name: str, template: str) -> Trial:
    command = tuple(word.replace("{text}", str(shop.text)).replace("{index}", str(shop.index))
                    .replace("{dir}", str(shop.scratch)) for word in shlex.split(template))
    trial = by_peer(shop, f"peer {name}", command)
    return trial if "{index}" in template else replace(trial, product=None)


def in_company(shop: Workshop, company: str, threads: str) -> Trial:
    """Beside a busy "loop", or beside a "build" like itself, on "default" threads or "one"."""
    options = ("--threads", "1") if threads == "one" else ()
    rival: Command = ("sh", "-c", "while :; do :; done")
    if company == "build":
        rival = (shop.cstkit, "build", shop.text, "-o", shop.scratch / "rival", "-q", *options)
    trial = build(shop, f"{threads} beside {company}", *options)
    return replace(trial, beside=rival, builds=False)


def serial_share(shop: Workshop) -> Trial:
    def figures() -> Figures:
        rows = [line.split() for line in shop.out.read_text().splitlines()]
        return {f"{row[0]} {kind}": float(value) for row in rows
                for kind, value in zip(("all", "unshared"), row[1:])}

    return Trial("serial", (shop.settings.program("serial_share"), shop.text, shop.index),
                 product="fast index", digest=lambda: hash_index(shop.cstkit, shop.index),
                 figures=figures)


def on_ranks(shop: Workshop, ranks: int) -> Trial:
    report = shop.scratch / "report.json"

    def figures() -> Figures:
        stages = json.loads(report.read_text())["stages"]
        waits = re.findall(r"^rank 1 waited ([\d.]+) of", shop.err.read_text(), re.MULTILINE)
        return {**{stage["name"]: stage["seconds"] for stage in stages},
                **{"waited": float(seconds) for seconds in waits}}

    program = (shop.settings.mpirun, "-np", str(ranks), shop.settings.build / "cstkit-mpi")
    trial = build(shop, f"ranks {ranks}", "--threads", "1", "--memory",
                  str(bound(shop.size, 4, 80)), "--report", report, program=program)
    return replace(trial, environment=MPI_ENVIRONMENT, figures=figures)


def on_cache(shop: Workshop, *words: str | Path) -> Command:
    return (shop.cstkit, *words, "--cache", shop.work / "cache", "--id", "x", "--quiet")


def stage_inputs(shop: Workshop, stage: str) -> tuple[Need, ...]:
    return tuple(Need(shop.work / "cache" / file,
                      on_cache(shop, name, *((shop.text,) if name == "text" else ())))
                 for name, file in STAGE_FILES.items() if name != stage)


def checking_lcp(shop: Workshop, trial: Trial, cache: Path) -> Trial:
    """By its values, since sdsl's file has another width."""
    return replace(trial, product="lcp",
                   digest=lambda: output_of((shop.sdsl, "digest", cache / STAGE_FILES["lcp"])))


def stage(shop: Workshop, name: str, algorithm: str = "") -> Trial:
    options = ("--algorithm", algorithm) if algorithm else ()
    trial = Trial(f"{name} {algorithm}".strip(),
                  on_cache(shop, name, "--force", *shop.threads, *options),
                  needs=stage_inputs(shop, name), leaves=f"cache/{name}_x.*")
    return checking_lcp(shop, trial, shop.work / "cache") if name == "lcp" else trial


def linked_cache(shop: Workshop, inputs: tuple[Need, ...]) -> Need:
    """Those files in the scratch directory, where sdsl may add its own."""
    return Need(shop.scratch / STAGE_FILES["sa"],
                ("ln", *(need.path for need in inputs), shop.scratch))


def sdsl_stage(shop: Workshop, name: str) -> Trial:
    """sdsl starts from our files, which are its own bytes."""
    inputs = stage_inputs(shop, name)
    trial = Trial(f"sdsl {name}", (shop.sdsl, "stage", SDSL_STAGES[name], shop.scratch), peer=True,
                  needs=(*inputs, linked_cache(shop, inputs)))
    return checking_lcp(shop, trial, shop.scratch) if name == "lcp" else trial
