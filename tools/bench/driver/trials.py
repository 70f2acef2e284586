"""A trial is one command on one text, and a workshop is where the trials of one text run."""
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from process import Command, Figures
from texts import lay_out


@dataclass(frozen=True)
class Need:
    """A file that a trial reads, and the command that makes it if it is missing."""
    path: Path
    command: Command


@dataclass(frozen=True)
class Trial:
    name: str
    command: Command
    peer: bool = False
    environment: dict[str, str] = field(default_factory=dict)
    needs: tuple[Need, ...] = ()
    # Trials of one text that make the same product must agree on its digest.
    product: str | None = None
    digest: Callable[[], str] = str
    # More figures, once it has run; "seconds" replaces the wall time.
    figures: Callable[[], Figures] = dict
    # It writes an index. Its disk is watched, and the index is kept there for other trials.
    builds: bool = False
    keeps: Path | None = None
    leaves: str = ""  # a pattern of files in the work directory, which go before each run
    beside: Command = ()
    cold: bool = False  # what it needs is not in the page cache
    repeats: int = 1  # a round is the median of so many runs


@dataclass(frozen=True)
class Settings:
    build: Path
    corpora: Path
    work: Path
    plots: Path
    threads: int
    mpirun: str
    released: Path | None
    peers: dict[str, str]

    def program(self, name: str) -> Path:
        return self.build / "tools" / "bench" / name


class Workshop:
    """`scratch` is emptied before every trial, and the rest of the work after the text's last."""

    def __init__(self, settings: Settings, name: str) -> None:
        self.settings = settings
        self.name = name
        self.text = self.other_text(name)
        self.size = self.text.stat().st_size
        self.cstkit = settings.build / "cstkit"
        self.sdsl = settings.program("sdsl_peer")
        self.work = settings.work
        self.scratch = self.work / "scratch"
        self.index = self.scratch / "index"
        self.out = self.work / "out"
        self.err = self.work / "err"
        self.threads = ("--threads", str(settings.threads))

    def other_text(self, name: str) -> Path:
        return lay_out(self.settings.corpora, name)

    def stored_index(self, profile: str = "fast") -> Need:
        path = self.work / f"{profile}.cst"
        return Need(path, (self.cstkit, "build", self.text, "-o", path, "--profile", profile, "-q"))

    def released_index(self, released: Path) -> Need:
        path = self.work / "released.cst"
        return Need(path, (released, "build", self.text, "-o", path, "-q"))

    def printed_seconds(self) -> Figures:
        """For programs that time their own work, and end their messages with the seconds."""
        return {"seconds": float(self.err.read_text().split()[-1])}
