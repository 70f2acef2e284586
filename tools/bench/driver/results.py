"""The measurements, kept in one JSON file: section, then text, then trial."""
import json
import math
import os
import platform
import re
import statistics
from pathlib import Path
from typing import TypedDict


class Record(TypedDict, total=False):
    """One trial. `samples` has a value per round for "seconds", "peak_bytes" and other figures."""
    samples: dict[str, list[float]]
    product: str
    digest: str
    output_bytes: int
    error: str


class TextRecords(TypedDict):
    bytes: int
    machine: str
    trials: dict[str, Record]


Results = dict[str, dict[str, TextRecords]]


def load(path: Path) -> Results:
    results: Results = json.loads(path.read_text()) if path.exists() else {}
    return results


def save(results: Results, path: Path) -> None:
    # A line for each trial keeps the file short and its diffs readable.
    text = re.sub(r"\n {5,}|\n {4}(?=})", " ", json.dumps(results, indent=1))
    draft = path.with_suffix(".part")
    draft.write_text(text + "\n")
    draft.replace(path)


def describe_machine(threads: int) -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)", cpu, re.MULTILINE)
    vectors = [name for flag, name in (("avx2", "AVX2"), ("avx512bw", "AVX-512")) if flag in cpu]
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return ", ".join([model.group(1) if model else platform.machine(), *vectors,
                      f"{len(os.sched_getaffinity(0))} cores", f"{memory:.0f} GiB",
                      platform.freedesktop_os_release()["PRETTY_NAME"],
                      f"cstkit on {threads} threads"])


class Medians:
    """One section's figures. What is missing or has failed is NaN, which spreads to every ratio."""

    def __init__(self, records: dict[str, TextRecords]) -> None:
        self.records = records

    def record(self, text: str, trial: str) -> Record:
        return self.records[text]["trials"].get(trial, {}) if text in self.records else {}

    def size(self, text: str) -> float:
        return self.records[text]["bytes"] if text in self.records else math.nan

    def figure(self, text: str, trial: str, name: str) -> float:
        record = self.record(text, trial)
        samples = record.get("samples", {}).get(name)
        return statistics.median(samples) if samples and "error" not in record else math.nan

    def seconds(self, text: str, trial: str) -> float:
        return self.figure(text, trial, "seconds")

    def peak(self, text: str, trial: str) -> float:
        return self.figure(text, trial, "peak_bytes")

    def peak_per_byte(self, text: str, trial: str) -> float:
        return self.peak(text, trial) / self.size(text)

    def output_bytes(self, text: str, trial: str) -> float:
        return self.record(text, trial).get("output_bytes", math.nan)

    def ratio(self, text: str, slower: str, faster: str) -> float:
        return self.seconds(text, slower) / self.seconds(text, faster)

    def agreed(self, text: str, first: str, second: str) -> bool:
        """Whether both trials ran and passed the comparison of their product."""
        records = [self.record(text, first), self.record(text, second)]
        return all("digest" in record and "error" not in record for record in records)
