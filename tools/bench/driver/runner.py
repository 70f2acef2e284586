"""Runs the trials of one text in turn, round after round, and compares what they make."""
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from results import Record
from trials import Command, Trial, Workshop


class TrialFailed(Exception):
    pass


def execute(command: Command, environment: dict[str, str]) -> tuple[str, dict[str, float]]:
    """What the command printed, and its wall time and peak RSS."""
    with tempfile.TemporaryFile("w+", errors="replace") as printed:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=printed,
                                 env=os.environ | environment)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode != 0:
            raise TrialFailed(f"{Path(command[0]).name} ended with status {child.returncode}")
        printed.seek(0)
        return printed.read(), {"seconds": seconds, "peak_bytes": usage.ru_maxrss * 1024}


def hash_start(path: Path, size: int) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(min(size, 1 << 20)):
            digest.update(block)
            size -= len(block)
    return digest.hexdigest()[:16]


def empty(directory: Path) -> None:
    shutil.rmtree(directory, ignore_errors=True)
    directory.mkdir(parents=True)


class Runner:
    def __init__(self, shop: Workshop, kept: dict[str, Record]) -> None:
        """`kept` holds the records of trials that are not to be run again."""
        self.shop = shop
        self.kept = kept
        self.records = dict(kept)
        self.prepared: set[Command] = set()

    def run(self, trials: list[Trial], rounds: int) -> dict[str, Record]:
        for directory in (self.shop.cache, self.shop.sdsl_cache):
            empty(directory)
        for _ in range(rounds):
            for trial in trials:
                record = self.records.setdefault(trial.name, {"samples": {}})
                if trial.name in self.kept or "error" in record:
                    continue
                empty(self.shop.scratch)
                try:
                    outcome = self.run_once(trial, record)
                except (TrialFailed, OSError) as failure:
                    record["error"] = str(failure)
                    outcome = f"FAILED: {failure}"
                print(f"{self.shop.name:17} {trial.name:21} {outcome}", file=sys.stderr)
        return self.records

    def run_once(self, trial: Trial, record: Record) -> str:
        for command in trial.needs:
            if command not in self.prepared:
                execute(command, {})
                self.prepared.add(command)
        printed, figures = execute(trial.command, trial.environment)
        figures |= trial.figures(printed)
        for name, value in figures.items():
            record["samples"].setdefault(name, []).append(round(value, 6))
        if trial.product and "digest" not in record:
            self.compare(trial, trial.product, printed, record)
        return f"{figures['seconds']:8.3f} s {figures['peak_bytes'] / 1e6:7.0f} MB"

    def compare(self, trial: Trial, product: str, printed: str, record: Record) -> None:
        """Holds the trial to the first that made the product, which is sdsl where that runs."""
        name, first = next((item for item in self.records.items()
                            if item[1].get("product") == product), (trial.name, record))
        if trial.output is None:
            record["digest"] = printed.split()[-1]
        elif trial.output.suffix == ".sdsl":
            width = ("bytes",) if product == "bwt" else ()
            digest, _ = execute((self.shop.sdsl, "digest", trial.output, *width), {})
            record["digest"] = digest.strip()
        else:
            # Our trailer follows sdsl's bytes, so sdsl's file sets the length to compare.
            record["output_bytes"] = trial.output.stat().st_size
            record["digest"] = hash_start(trial.output, first["output_bytes"])
        record["product"] = product
        if record["digest"] != first["digest"]:
            raise TrialFailed(f"its {product} differs from that of '{name}'")
