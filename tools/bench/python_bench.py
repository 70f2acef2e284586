"""library_bench.c's two calls, through the Python package."""
import sys
import time
from pathlib import Path

import numpy

import cstkit


def main(call: str, threads: str, *paths: str) -> None:
    data = Path(paths[-1]).read_bytes()
    if call == "sort":
        start = time.perf_counter()
        answers = cstkit.suffix_array(data, threads=int(threads))
    else:
        patterns = data.split(b"\n")[:-1]
        index = cstkit.open(paths[0], threads=int(threads))
        start = time.perf_counter()
        answers = index.count_many(patterns)
    print(f"{time.perf_counter() - start:.6f}", file=sys.stderr)
    places = numpy.arange(1, len(answers) + 1, dtype=numpy.uint64)
    print(numpy.dot(places, answers.astype(numpy.uint64)))


if __name__ == "__main__":
    main(*sys.argv[1:])
