"""Draws docs/mirror-cost.svg from the table of the mirrors' CPU time in docs/performance.md."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
# Each is a column of the table, counted after the number of mirrors.
LINES = [(0, "1,000 objects", "#1f6fd0"), (3, "10,000 objects", "#d9731a"), (4, "100 lights", "#2a9050"), (1, "Target", "#888")]

rows = re.findall(r"^\| (\d+) \|((?: [\d.]+ \|){5})$", (DOCS / "performance.md").read_text(), re.MULTILINE)
table = [(int(count), [float(cell) for cell in cells.split("|")[:-1]]) for count, cells in rows]
most = max(count for count, _ in table)
top = max(max(cells) for _, cells in table)


def x(count):
    return round(60 + 400 * count / most)


def y(ratio):
    return round(250 - 210 * (ratio - 1) / (top - 1))


parts = ['<rect width="600" height="300" fill="white"/>', '<text x="60" y="22">CPU time of a frame, over that with plain panes</text>']
for ratio in (1 + tenths / 10 for tenths in range(int(top * 10) - 9)):
    parts.append(f'<path d="M60 {y(ratio)}H460" stroke="#e4e4e4"/><text x="28" y="{y(ratio) + 4}">{ratio:.1f}</text>')
parts += [f'<text x="{x(count) - 4}" y="270">{count}</text>' for count in range(most + 1)]
parts.append('<text x="215" y="290">Mirrors in view</text>')
for index, (column, name, color) in enumerate(LINES):
    points = [(x(0), y(1))] + [(x(count), y(cells[column])) for count, cells in table]
    path = " ".join(f"{across},{down}" for across, down in points)
    parts.append(f'<polyline points="{path}" fill="none" stroke="{color}" stroke-width="2"/>')
    parts += [f'<circle cx="{across}" cy="{down}" r="3" fill="{color}"/>' for across, down in points[1:]]
    parts.append(f'<text x="480" y="{60 + 22 * index}" fill="{color}">{name}</text>')

head = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 300" width="600" font-family="sans-serif" font-size="13">'
(DOCS / "mirror-cost.svg").write_text("\n".join([head, *parts, "</svg>\n"]))
