import os.path

import pytest

import cstkit

TEXT = [*b"mississippi", cstkit.SENTINEL]
SUFFIXES = sorted(tuple(TEXT[start:]) for start in range(len(TEXT)))
PATHS = sorted({os.path.commonprefix([a, b]) for a in SUFFIXES for b in SUFFIXES})


def path_of(node):
    return node and tuple(node.edge_symbol(offset) for offset in range(node.string_depth))


def highest_with(prefix):
    return next((path for path in PATHS if path[:len(prefix)] == prefix), None)


@pytest.fixture(params=["fast", "small", "sada"])
def index(request):
    cstkit.build(b"mississippi", "x.cst", profile=request.param)
    with cstkit.open("x.cst") as index:
        yield index


def test_every_node(index):
    nodes = list(index.root.walk())
    assert [path_of(node) for node in nodes] == PATHS
    for node, path in zip(nodes, PATHS):
        above = [other for other in PATHS if other != path and path[:len(other)] == other]
        below = [suffix for suffix in SUFFIXES if suffix[:len(path)] == path]
        branches = sorted({highest_with(suffix[:len(path) + 1]) for suffix in below} - {path})
        assert path_of(node.parent) == (above[-1] if above else None)
        assert [path_of(child) for child in node.children] == branches
        assert (node.degree, node.node_depth) == (len(branches), len(above))
        assert (node.is_leaf, node.leaf_count) == (path in SUFFIXES, len(below))
        assert [path_of(leaf) for leaf in node.leaves()] == below
        assert path_of(node.suffix_link) == (path[1:] if path else None)
        assert path_of(node.weiner_link("s")) == highest_with((ord("s"), *path))
        assert path_of(node.child_by_symbol(b"p")) == highest_with((*path, ord("p")))
        assert path_of(node.lca(nodes[3])) == os.path.commonprefix([path, PATHS[3]])
        assert {node, index.node_from_id(node.id)} == {node}
    assert len(set(nodes)) == index.info.nodes


def test_rows(index):
    for row, suffix in enumerate(SUFFIXES):
        position = len(TEXT) - len(suffix)
        assert index.sa(row) == index.leaf(row).suffix_number == position
        assert index.isa(position) == row
        assert index.lcp(row) == len(os.path.commonprefix([SUFFIXES[row - 1], suffix]))
    assert index.root.child_by_symbol(cstkit.SENTINEL) == index.leaf(0)
