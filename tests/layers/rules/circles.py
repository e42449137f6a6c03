"""Sibling modules, each with all that is under it, import each other in no circle."""

from collections import deque
from collections.abc import Iterator
from itertools import pairwise

from ..finding import Finding
from ..rust.imports import Import
from ..rust.model import Segments

Edge = tuple[Segments, Segments]
Graph = dict[Edge, list[Import]]


def check(imports: list[Import], *, every_import: bool) -> Iterator[Finding]:
    """Reports a shortest circle and drops its weakest edge, until none is left. So to cut those edges is enough."""
    graph = graph_of(imports)

    while circles := [circle for edge in sorted(graph) if (circle := shortest_circle(edge, graph))]:
        # Each circle is there once for each of its edges, starting at that edge.
        circle = min(circles, key=lambda edges: (len(edges), strength(graph[edges[0]])))
        yield finding(circle, graph, every_import=every_import)
        del graph[circle[0]]


def graph_of(imports: list[Import]) -> Graph:
    graph: Graph = {}
    for one in sorted(imports):
        for edge in set(one.sibling_edges()):
            known = graph.setdefault(edge, [])
            if not any((other.place.file, other.written) == (one.place.file, one.written) for other in known):
                known.append(one)
    return graph


def strength(imports: list[Import]) -> int:
    """The `use` of a module does not count, since each item that is taken through it does."""
    return sum(not one.names_module for one in imports)


def shortest_circle(first: Edge, graph: Graph) -> list[Edge] | None:
    trails = deque([list(first)])
    seen = {first[1]}
    while trails:
        trail = trails.popleft()
        if trail[-1] == first[0]:
            return list(pairwise(trail))

        onward = {end for start, end in graph if start == trail[-1]} - seen
        seen |= onward
        trails.extend([*trail, end] for end in sorted(onward))
    return None


def finding(circle: list[Edge], graph: Graph, *, every_import: bool) -> Finding:
    lines = [" -> ".join("::".join(start) for start, _ in [*circle, circle[0]])]
    for start, end in circle:
        imports = graph[start, end]
        shown = imports if every_import else imports[:1]
        lines += [f"    {start[-1]} -> {end[-1]}: {one.place}: {one.written}" for one in shown]
        if hidden := len(imports) - len(shown):
            lines[-1] += f" (and {hidden} more)"

    return Finding(graph[circle[0]][0].place, "circle", "\n".join(lines))
