"""Runs one command, and measures its time, memory, file traffic and disk."""
import contextlib
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

Command = tuple[str | Path, ...]
Figures = dict[str, float]
DISK_SAMPLE_SECONDS = 0.1


class TrialFailed(Exception):
    pass


def disk_used(directory: Path, process: int) -> int:
    """The files there, and those that the process has removed but holds open."""
    paths = [os.path.join(folder, name) for folder, _, names in os.walk(directory)
             for name in names]
    with contextlib.suppress(OSError):
        for link in os.scandir(f"/proc/{process}/fd"):
            target = os.readlink(link)
            if target.startswith(str(directory)) and target.endswith(" (deleted)"):
                paths.append(link.path)
    blocks = {}
    for path in paths:
        with contextlib.suppress(OSError):
            status = os.stat(path)
            blocks[status.st_ino] = status.st_blocks
    return 512 * sum(blocks.values())


@contextlib.contextmanager
def watching_disk(directory: Path | None, process: int, figures: Figures) -> Iterator[None]:
    if directory is None:
        yield
        return
    ended = threading.Event()

    def sample(watched: Path) -> None:
        last = False
        while not last:
            last = ended.wait(DISK_SAMPLE_SECONDS)
            figures["disk_bytes"] = max(figures.get("disk_bytes", 0), disk_used(watched, process))

    sampler = threading.Thread(target=sample, args=(directory,))
    sampler.start()
    try:
        yield
    finally:
        ended.set()
        sampler.join()


def traffic(process: int) -> Figures:
    """What read and write calls have moved, for a process that has ended and all its children."""
    try:
        lines = Path(f"/proc/{process}/io").read_text().splitlines()
    except OSError:
        return {}
    counts = dict(line.split(": ") for line in lines)
    return {"traffic_bytes": int(counts["rchar"]) + int(counts["wchar"])}


def execute(command: Command, streams: Path, environment: dict[str, str] | None = None,
            disk: Path | None = None) -> Figures:
    """The command prints to the files `out` and `err` in `streams`. `disk` is where it writes."""
    figures: Figures = {}
    with (streams / "out").open("wb") as out, (streams / "err").open("wb") as err:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err,
                                 env=os.environ | (environment or {}))
        with watching_disk(disk, child.pid, figures):
            os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOWAIT)
            figures["seconds"] = time.perf_counter() - start
    if disk:
        figures |= traffic(child.pid)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        said = (streams / "err").read_text(errors="replace").strip().split("\n")[-1]
        raise TrialFailed(f"{Path(command[0]).name} ended with status {child.returncode}: {said}")
    return figures | {"peak_bytes": usage.ru_maxrss * 1024}


@contextlib.contextmanager
def beside(command: Command, cores: int) -> Iterator[None]:
    """Runs the command, if any, over and over. It and all that starts meanwhile share `cores`."""
    if not command:
        yield
        return
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:cores])
    # A session of its own would also get a scheduling group of its own.
    rival = subprocess.Popen(("sh", "-c", 'while "$@"; do :; done', "-", *command),
                             stdin=subprocess.DEVNULL, preexec_fn=os.setpgrp)
    try:
        yield
        if rival.poll() is not None:
            raise TrialFailed("the process beside it failed")
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(rival.pid, signal.SIGKILL)
        rival.wait()
        os.sched_setaffinity(0, allowed)


def evict(path: Path) -> None:
    """Drops a file from the page cache."""
    with path.open("rb") as file:
        os.fsync(file)
        os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def warm(path: Path) -> None:
    with path.open("rb", buffering=0) as file:
        while file.read(1 << 20):
            pass
