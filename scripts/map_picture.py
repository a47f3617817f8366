"""The map of the proofs as an SVG picture, with each result below those that it rests on."""

import html
import random
import textwrap
from itertools import combinations, pairwise

from proof_graph import CHOICE, Result, behind

WIDTH, ROW_HEIGHT, BOX_WIDTH, BOX_HEIGHT, LINE_HEIGHT = 900, 140, 132, 74, 15
TRIES = 4000
FILLS = {"choice": "#D6E9F5", "proposition": "#CDEBDD", "lemma": "#F4F4F4"}
CITING = "#D55E00"

# A line that skips a row needs a place of its own in that row, or it would run behind a box.
Place = str | tuple[str, int]
Edge = tuple[Place, Place]


def _direct_supports(results: dict[str, Result]) -> dict[str, list[str]]:
    """What each result rests on, without the lines that a longer path already shows."""
    supports = {}
    for title, result in results.items():
        indirect = set().union(*(behind(other, results) for other in result.rests_on))
        supports[title] = sorted(result.rests_on - indirect)
    return supports


def _depths(supports: dict[str, list[str]]) -> dict[str, int]:
    """A result stands below all that it rests on. One that rests on none stands just above its first use."""
    depths: dict[str, int] = {}
    for title, earlier in supports.items():
        depths[title] = 1 + max((depths[other] for other in earlier), default=-1)
    for title, earlier in supports.items():
        if not earlier:
            depths[title] = min(depths[user] for user in supports if title in supports[user]) - 1
    return depths


def _rows_and_edges(supports: dict[str, list[str]]) -> tuple[list[list[Place]], list[Edge]]:
    depths = _depths(supports)
    rows: list[list[Place]] = [[] for _ in range(max(depths.values()) + 1)]
    edges: list[Edge] = []
    for title, earlier in supports.items():
        rows[depths[title]].append(title)
        for other in earlier:
            passing = [(other, depth) for depth in range(depths[other] + 1, depths[title])]
            for place in passing:
                if place not in rows[place[1]]:
                    rows[place[1]].append(place)
            edges += pairwise([other, *passing, title])
    return rows, list(dict.fromkeys(edges))


def _positions(rows: list[list[Place]]) -> dict[Place, tuple[float, float]]:
    """The middle of each place. The room that a row leaves over is shared out evenly."""
    positions = {}
    for depth, row in enumerate(rows):
        widths = [BOX_WIDTH if isinstance(place, str) else 0 for place in row]
        gap, left = (WIDTH - sum(widths)) / (len(row) + 1), 0.0
        for place, width in zip(row, widths, strict=True):
            positions[place] = (left + gap + width / 2, (depth + 0.5) * ROW_HEIGHT)
            left += gap + width
    return positions


def _tangle(rows: list[list[Place]], edges: list[Edge]) -> float:
    """The length of the lines sideways, and a heavy charge for each crossing."""
    at = _positions(rows)
    lines = [(at[top][1], at[top][0], at[bottom][0]) for top, bottom in edges]
    crossings = sum(a[0] == b[0] and (a[1] - b[1]) * (a[2] - b[2]) < 0 for a, b in combinations(lines, 2))
    return WIDTH * crossings + sum(abs(top - bottom) for _, top, bottom in lines)


def _untangled(rows: list[list[Place]], edges: list[Edge]) -> list[list[Place]]:
    """Move one place along its row at a time. At first a move may make things worse, to get out of a rut."""
    choose, tangle = random.Random(0).random, _tangle(rows, edges)
    for tries_left in reversed(range(TRIES)):
        moved = [list(row) for row in rows]
        row = moved[int(choose() * len(rows))]
        place = row.pop(int(choose() * len(row)))
        row.insert(int(choose() * (len(row) + 1)), place)
        new_tangle = _tangle(moved, edges)
        if new_tangle <= tangle + 2 * WIDTH * choose() * (tries_left / TRIES) ** 2:
            rows, tangle = moved, new_tangle
    return rows


def _box(result: Result, x: float, y: float) -> str:
    kind = "proposition" if result.is_proposition else "lemma"
    fill = FILLS["choice" if result.title == CHOICE else kind]
    border = (
        f'stroke="{CITING}" stroke-width="2.5" stroke-dasharray="6 3"' if result.cites else 'stroke="#555"'
    )
    lines = textwrap.wrap(result.title, 18)
    top = y - LINE_HEIGHT * len(lines) / 2 + 4
    weight = "bold" if result.is_proposition else "normal"
    parts = [
        f'<rect x="{x - BOX_WIDTH / 2:.0f}" y="{y - BOX_HEIGHT / 2:.0f}" width="{BOX_WIDTH}" '
        f'height="{BOX_HEIGHT}" rx="6" fill="{fill}" {border}/>'
    ]
    for place, line in enumerate(lines):
        height = top + place * LINE_HEIGHT
        parts.append(f'<text x="{x:.0f}" y="{height:.0f}" font-weight="{weight}">{html.escape(line)}</text>')
    below = top + len(lines) * LINE_HEIGHT
    parts.append(
        f'<text x="{x:.0f}" y="{below:.0f}" font-size="11" fill="#555">chapter {result.chapter}</text>'
    )
    return "\n".join(parts)


def _line(edge: Edge, at: dict[Place, tuple[float, float]]) -> str:
    """From the bottom of one place to the top of the next, and on through it if that is no box."""
    (x_1, y_1), (x_2, y_2) = at[edge[0]], at[edge[1]]
    start, end = y_1 + BOX_HEIGHT / 2, y_2 - BOX_HEIGHT / 2
    middle = (start + end) / 2
    path = f"M{x_1:.0f},{start:.0f} C{x_1:.0f},{middle:.0f} {x_2:.0f},{middle:.0f} {x_2:.0f},{end:.0f}"
    if not isinstance(edge[1], str):
        path += f" v{BOX_HEIGHT}"
    return f'<path d="{path}" fill="none" stroke="#555" stroke-width="1.4"/>'


def picture(results: dict[str, Result]) -> str:
    rows, edges = _rows_and_edges(_direct_supports(results))
    at = _positions(_untangled(rows, edges))
    size = f'width="{WIDTH}" height="{len(rows) * ROW_HEIGHT}"'
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {WIDTH} {len(rows) * ROW_HEIGHT}" '
            'font-family="Helvetica, Arial, sans-serif" font-size="12.5" text-anchor="middle">',
            f'<rect {size} fill="white"/>',
            *(_line(edge, at) for edge in edges),
            *(_box(result, *at[title]) for title, result in results.items()),
            "</svg>\n",
        ]
    )
