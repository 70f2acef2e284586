"""Each test runs in an empty directory. Expected values come from Python's own slices."""
import random

import pytest

import cstkit

_random = random.Random(1)
_SHARED = "".join(_random.choices("ACGT", k=40))
RECORDS = {
    "chr1": "".join(_random.choices("ACGT", k=150)) + _SHARED + "NNNNNN",
    "empty": "",
    "chr2": _SHARED + "".join(_random.choices("ACGT", k=90)) + "NNNNNN" + _SHARED[:25],
}


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def texts():
    return list(RECORDS.values())


@pytest.fixture(scope="session")
def genome_path(tmp_path_factory):
    path = tmp_path_factory.mktemp("genome") / "g.cst"
    fasta = "".join(f">{name}\n{text}\n" for name, text in RECORDS.items())
    cstkit.build(fasta.encode(), path, format="fasta")
    return path


@pytest.fixture(params=[True, False], ids=["mapped", "loaded"])
def genome(genome_path, request):
    with cstkit.open(genome_path, map=request.param) as index:
        yield index
