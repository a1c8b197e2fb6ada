import logging
from collections import Counter
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ringldpc import AbelianGroup, Code, load_code
from ringldpc.model import analysis
from ringldpc.model.analysis import degrees, four_cycles, girth, six_cycles
from support import EXPECTED, lifts, seeds

TRIVIAL = AbelianGroup((1,))


def unstructured(shape, rows, columns):
    return Code(TRIVIAL, shape, np.column_stack([rows, columns, np.zeros_like(rows)]))


def flattened(code):
    return unstructured((code.checks, code.n), *code.ones())


def tanner_graph(code):
    graph = {node: set() for node in range(code.checks + code.n)}
    for row, column in np.argwhere(code.H.toarray()).tolist():
        graph[row].add(code.checks + column)
        graph[code.checks + column].add(row)
    return graph


def listed_cycles(graph, length):
    """Walk each cycle from its least node. That finds it once in each direction."""

    def extend(path):
        if len(path) == length:
            return path[0] in graph[path[-1]]
        onward = (node for node in graph[path[-1]] if node > path[0] and node not in path)
        return sum(extend([*path, node]) for node in onward)

    return sum(extend([node]) for node in graph) // 2


def shortest_detour(graph):
    """The girth, as the shortest way back around any edge."""
    lengths = []
    for start, goal in ((one, other) for one in graph for other in graph[one] if one < other):
        seen, front, length = {start}, graph[start] - {goal}, 2
        while front and goal not in front:
            seen |= front
            front, length = set().union(*(graph[node] for node in front)) - seen, length + 1
        lengths += [length] * bool(front)
    return min(lengths, default=None)


@st.composite
def small_codes(draw):
    """Empty, heavy and unstructured blocks all occur."""
    lift = draw(st.one_of(st.just(TRIVIAL), lifts))
    most = 9 if lift.size == 1 else 4
    shape = draw(st.integers(1, most)), draw(st.integers(1, most))
    bounds = (*shape, lift.size)
    count = min(int(draw(st.floats(0, 2.5)) * sum(shape)), np.prod(bounds))
    keys = np.random.default_rng(draw(seeds)).choice(np.prod(bounds), count, replace=False)
    return Code(lift, shape, np.column_stack(np.unravel_index(keys, bounds)))


@settings(max_examples=100)
@given(small_codes())
def test_cycle_counts_match_a_listing_of_the_cycles(code):
    graph = tanner_graph(code)
    expected = listed_cycles(graph, 4), listed_cycles(graph, 6)
    for dense_from, batch_entries in ((0, 1 << 20), (2, 1 << 20), (0, 30), (2, 30)):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(analysis, "_DENSE_FROM", dense_from)
            patch.setattr(analysis, "_BATCH_ENTRIES", batch_entries)
            assert (four_cycles(code), six_cycles(code)) == expected


@settings(max_examples=200)
@given(small_codes())
def test_girth_is_the_shortest_detour_around_an_edge(code):
    assert girth(code) == girth(flattened(code)) == shortest_detour(tanner_graph(code))


@given(small_codes())
def test_degrees_count_the_ones_of_h(code):
    matrix = code.H.toarray()
    columns, rows = (Counter(matrix.sum(axis).tolist()) for axis in (0, 1))
    assert degrees(code) == {"columns": columns, "rows": rows}


@pytest.mark.parametrize("name", EXPECTED)
def test_catalogue(name):
    code = load_code(name)
    four, six = four_cycles(code), six_cycles(code)
    assert four == int(EXPECTED[name]["four_cycles"])
    assert min(girth(code) or 8, 8) == (4 if four else 6 if six else 8)


@pytest.mark.parametrize("name", ["c2", "unit-216", "girth8-2040"])
def test_the_symmetry_changes_no_answer(name):
    code = load_code(name)
    for measure in (girth, four_cycles, six_cycles, degrees):
        assert measure(code) == measure(flattened(code))


def test_one_long_cycle_and_the_path_left_by_cutting_it():
    ring = Code(AbelianGroup((20_000,)), (1, 1), [(0, 0, 0), (0, 0, 1)])
    assert girth(ring) == girth(flattened(ring)) == 40_000
    rows, columns = ring.ones()
    assert girth(unstructured((20_000, 20_000), rows[1:], columns[1:])) is None


@pytest.mark.parametrize(
    "shape", [(150, 400), pytest.param((2048, 4096), marks=pytest.mark.slow)], ids=str
)
def test_all_ones_is_a_complete_bipartite_graph(shape):
    code = unstructured(shape, *np.indices(shape).reshape(2, -1))
    assert girth(code) == 4
    assert four_cycles(code) == comb(shape[0], 2) * comb(shape[1], 2)
    assert six_cycles(code) == 6 * comb(shape[0], 3) * comb(shape[1], 3)


@pytest.mark.slow
def test_the_longest_unstructured_code_shows_progress(caplog):
    exponents = np.random.default_rng(1).integers(16_384, size=32)
    terms = np.column_stack([*np.indices((4, 8)).reshape(2, -1), exponents])
    code = Code(AbelianGroup((16_384,)), (4, 8), terms)
    flat = flattened(code)
    for measure in (girth, four_cycles, six_cycles):
        expected = measure(code)
        caplog.clear()
        with caplog.at_level(logging.INFO, "ringldpc"):
            assert measure(flat) == expected
        assert len(caplog.records) > 1
