"""The measurements of one machine, kept in one JSON file: text, then trial."""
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
    error: str


class TextRecords(TypedDict):
    bytes: int
    trials: dict[str, Record]


class Results(TypedDict):
    machine: str
    texts: dict[str, TextRecords]


def rounds_of(record: Record) -> int:
    return len(record.get("samples", {}).get("seconds", []))


def load(path: Path) -> Results:
    saved = json.loads(path.read_text()) if path.exists() else {}
    return {"machine": saved.get("machine", ""), "texts": saved.get("texts", {})}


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
    """The figures. What is missing or has failed is NaN, which spreads to every ratio."""

    def __init__(self, results: Results) -> None:
        self.texts = results["texts"]
        # The rounds behind each figure that was asked for, by text and trial.
        self.used: dict[tuple[str, str], int] = {}

    def record(self, text: str, trial: str) -> Record:
        return self.texts[text]["trials"].get(trial, {}) if text in self.texts else {}

    def size(self, text: str) -> float:
        return self.texts[text]["bytes"] if text in self.texts else math.nan

    def figure(self, text: str, trial: str, name: str) -> float:
        record = self.record(text, trial)
        samples = record.get("samples", {}).get(name)
        if not samples or "error" in record:
            return math.nan
        self.used[text, trial] = len(samples)
        return statistics.median(samples)

    def per_byte(self, text: str, trial: str, name: str) -> float:
        return self.figure(text, trial, name) / self.size(text)

    def seconds(self, text: str, trial: str) -> float:
        return self.figure(text, trial, "seconds")

    def peak(self, text: str, trial: str) -> float:
        return self.figure(text, trial, "peak_bytes")

    def ratio(self, text: str, slower: str, faster: str) -> float:
        return self.seconds(text, slower) / self.seconds(text, faster)

    def succeeded(self, text: str, trial: str) -> float:
        """1 or 0, or NaN if it has not run."""
        record = self.record(text, trial)
        return 0 if "error" in record else 1 if self.seconds(text, trial) >= 0 else math.nan

    def having(self, trial: str, texts: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(text for text in texts if self.record(text, trial))
