"""An order of elimination that keeps a sparse symmetric factorization sparse."""

import heapq

import cython
from cython.cimports.galbb.interval.arithmetic import Index, Indices

from galbb.runtime.limits import must_stop

# The set operations to spend. The vertices left by then go in order of their degree.
BUDGET = cython.declare(cython.double, 2e6)
POLL_PIVOTS = cython.declare(Index, 1024)


def elimination_order(size: Index, start: Indices, neighbour: Indices) -> list:
    """Minimum degree, on the graph where v's neighbours are neighbour[start[v]:start[v + 1]]."""
    # A vertex next to a large part of the graph would come last anyway, and is slow to track.
    crowded = 0.5 * size if size < 400 else 10 * size**0.5
    last = {v for v in range(size) if start[v + 1] - start[v] > crowded}
    graph: dict[int, set[int]] = {}
    for v in range(size):
        if start[v + 1] - start[v] <= crowded:
            graph[v] = {neighbour[e] for e in range(start[v], start[v + 1])} - last
    heap = [(len(around), u) for u, around in graph.items()]
    heapq.heapify(heap)
    order: list[int] = []
    spent = 0.0
    while heap and spent < BUDGET:
        degree, pivot = heapq.heappop(heap)
        if pivot not in graph or degree != len(graph[pivot]):
            continue
        if degree > 0.5 * len(graph):
            break
        order.append(pivot)
        if len(order) % POLL_PIVOTS == 0 and must_stop():
            break
        clique = graph.pop(pivot)
        spent += len(clique) ** 2
        for u in clique:
            around = graph[u]
            around |= clique
            around.discard(u)
            around.discard(pivot)
            heapq.heappush(heap, (len(around), u))
    rest = sorted([(len(around), u) for u, around in graph.items()])
    return order + [u for _, u in rest] + sorted(last)
