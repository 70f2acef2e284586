"""Closing, threads, processes and signals: none may crash the interpreter."""
import copy
import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import cstkit


def is_mapped(path):
    with open("/proc/self/maps") as maps:
        return os.path.abspath(path) in maps.read()


@pytest.fixture
def own(genome_path):
    shutil.copy(genome_path, "own.cst")
    return cstkit.open("own.cst")


def test_a_closed_index(own):
    node, documents, leaves, hits = own.root, own.documents, own.root.leaves(), own.locate("NN")
    assert is_mapped("own.cst")
    own.close()
    own.close()
    assert own.closed and not is_mapped("own.cst") and "closed" in repr(node)
    for use in (lambda: own.count("A"), lambda: own.info, lambda: node.children, own.__enter__,
                lambda: documents[0], lambda: next(leaves), lambda: pickle.dumps(own)):
        with pytest.raises(ValueError, match="closed"):
            use()
    assert hits["offset"][0] == 190


def test_a_node_keeps_its_index(genome_path):
    shutil.copy(genome_path, "own.cst")
    descriptors = len(os.listdir("/proc/self/fd"))
    node = cstkit.open("own.cst").root
    assert node.leaf_count == 360
    with pytest.raises(ValueError, match="different indexes"):
        node.lca(cstkit.open("own.cst").root)
    del node
    assert not is_mapped("own.cst") and len(os.listdir("/proc/self/fd")) == descriptors


def test_closing_during_a_query(own, texts):
    def close_from_another_thread(event):
        closer = threading.Thread(target=own.close)
        closer.start()
        closer.join()

    hits = own.locate("A", progress=close_from_another_thread)
    assert own.closed and len(hits) == "".join(texts).count("A") and not is_mapped("own.cst")


def test_threads_share_an_index(genome, texts):
    def query(base):
        return len(genome.locate(base)), genome.root.leaf_count

    with ThreadPoolExecutor(4) as pool:
        found = pool.map(query, "ACGT" * 8)
    assert list(found) == [("".join(texts).count(base), 360) for base in "ACGT" * 8]


def test_the_gil_is_released():
    os.mkfifo("pipe")

    def write():
        with open("pipe", "wb") as pipe:
            pipe.write(b"banana")

    threading.Thread(target=write).start()
    cstkit.build("pipe", "x.cst")
    assert cstkit.open("x.cst").count("ana") == 2


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers(own, texts, method):
    os.mkdir("elsewhere")
    os.chdir("elsewhere")
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(own.count, "AC") == ["".join(texts).count(base) for base in "AC"]


def test_a_fork_during_another_thread_s_query(own):
    inside, may_leave = threading.Event(), threading.Event()
    query = threading.Thread(
        target=lambda: own.locate("A", progress=lambda event: inside.set() or may_leave.wait()))
    query.start()
    inside.wait()
    child = multiprocessing.get_context("fork").Process(
        target=lambda: sys.exit(own.root.leaf_count - 300))
    child.start()
    child.join()
    may_leave.set()
    query.join()
    assert child.exitcode == 60


def test_a_rebuilt_file(own):
    pickled, twin = pickle.dumps(own), copy.deepcopy(own)
    cstkit.build(b"other", "own.cst")
    assert own.count("NNNNNN") == twin.count("NNNNNN") == 2
    with pytest.raises(cstkit.Error, match="no longer"):
        pickle.loads(pickled)


def test_a_file_cut_short(own):
    node, loaded = own.root, cstkit.open("own.cst", map=False)
    os.truncate("own.cst", 0)
    for use in lambda: own.count("A"), lambda: own.documents[0], lambda: node.degree, own.verify:
        with pytest.raises(cstkit.Error, match="changed while it was open"):
            use()
    assert loaded.count("NNNNNN") == 2


def test_ctrl_c_ends_a_call_that_would_wait_for_ever():
    os.mkfifo("pipe")

    def interrupt():
        with open("pipe", "wb"):
            os.kill(os.getpid(), signal.SIGINT)
            over.wait()

    over = threading.Event()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            cstkit.build("pipe", "x.cst")
    finally:
        over.set()
        signal.signal(signal.SIGINT, before)
    assert not os.path.exists("x.cst")


def test_the_interpreter_ends_during_a_daemon_s_build():
    os.mkfifo("pipe")
    program = """if True:
        import cstkit, os, threading
        threading.Thread(target=cstkit.build, args=("pipe", "x.cst"), daemon=True).start()
        os.open("pipe", os.O_WRONLY)"""
    result = subprocess.run([sys.executable, "-c", program], capture_output=True)
    assert (result.returncode, result.stderr) == (0, b"")
    assert not [name for _, _, names in os.walk(".") for name in names if name.endswith("-part")]
