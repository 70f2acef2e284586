"""The texts: corpora laid out on demand, and texts derived from them.

Run as a program, this writes one derived text. That keeps the driver's own memory small, which
matters because a child's peak RSS starts at its parent's.
"""
import array
import gzip
import random
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

FOUR = ("english", "genomes", "xml", "sources")
CLIFFS = ("a-run", "ab-run", "fibonacci", "random", "near-copies")
PREFIXES = ("sources-tenth", "sources-quarter", "sources-half")


def prefix(data: bytes, divisor: int) -> bytes:
    return data[:len(data) // divisor]


def fibonacci(size: int) -> bytes:
    shorter, longer = b"a", b"ab"
    while len(longer) < size:
        shorter, longer = longer, longer + shorter
    return longer[:size]


def near_copies(genomes: bytes, size: int) -> bytes:
    """100 copies of one piece, each with one base in 1,000 drawn anew."""
    generator = random.Random(1)
    piece = genomes[:size // 100]
    text = bytearray(piece * 100)
    for _ in range(len(text) // 1000):
        text[generator.randrange(len(text))] = generator.choice(b"ACGT")
    return bytes(text)


def tokens(text: bytes) -> bytes:
    """The words as u32 ids from 1, since sdsl refuses 0."""
    ids: dict[bytes, int] = {}
    words = (match.group() for match in re.finditer(rb"\w+", text))
    return array.array("I", (ids.setdefault(word, len(ids) + 1) for word in words)).tobytes()


# Each derived text: the corpora that it reads, and how. Sizes follow those of the corpora, so
# that small stand-ins give a small benchmark. With the real ones, the cliffs have 100 MB.
RECIPES: dict[str, tuple[tuple[str, ...], Callable[..., bytes]]] = {
    "a-run": (("sources",), lambda sources: b"a" * (len(sources) // 2)),
    "ab-run": (("sources",), lambda sources: b"ab" * (len(sources) // 4)),
    "fibonacci": (("sources",), lambda sources: fibonacci(len(sources) // 2)),
    "random": (("sources",), lambda sources: random.Random(1).randbytes(len(sources) // 2)),
    "near-copies": (("genomes", "sources"),
                    lambda genomes, sources: near_copies(genomes, len(sources) // 2)),
    "words": (("sources",), tokens),
    "genomes.fa.gz": (("genomes.fa",), lambda fasta: gzip.compress(fasta, 6, mtime=0)),
    "sources-tenth": (("sources",), lambda sources: prefix(sources, 10)),
    "sources-quarter": (("sources",), lambda sources: prefix(sources, 4)),
    "sources-half": (("sources",), lambda sources: prefix(sources, 2)),
    "sources.1G-tenth": (("sources.1G",), lambda sources: prefix(sources, 10)),
}


def lay_out(corpora: Path, name: str) -> Path:
    """The path of a text, which is made if it is missing."""
    path = corpora / name
    if path.exists():
        return path
    if name in RECIPES:
        sources = [lay_out(corpora, source) for source in RECIPES[name][0]]
        subprocess.run([sys.executable, __file__, path, *sources], check=True)
    else:
        script = Path(__file__).resolve().parent.parent / "corpora"
        large = ["--large"] if name == "sources.1G" else []
        subprocess.run([script, corpora, *large], check=True)
    return path


def derive(target: Path, sources: list[Path]) -> None:
    draft = target.with_name(target.name + ".part")
    draft.write_bytes(RECIPES[target.name][1](*(source.read_bytes() for source in sources)))
    draft.replace(target)


if __name__ == "__main__":
    derive(Path(sys.argv[1]), [Path(word) for word in sys.argv[2:]])
