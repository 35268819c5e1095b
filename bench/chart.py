#!/usr/bin/env python3
"""Draws the benchmark's ratios to a read-only pass as an SVG chart: chart.py RESULTS.json > CHART.svg"""
import json
import statistics
import sys
from collections import defaultdict
from pathlib import Path

FAMILIES = {
    "packed": "packed words",
    "8-byte": "8-byte words",
    "shuffled": "probes in random order",
    "awkward": "awkward streams",
}
LEVELS = {"avx512": ("AVX-512", "#1f6fb2"), "avx2": ("AVX2", "#c8651b"), "neon": ("NEON", "#3a8a3a")}
LEFT, WIDTH, ROW_HEIGHT, TOP = 250, 480, 26, 44


def ratios_by_group(path: Path) -> dict[tuple[str, str], list[float]]:
    groups: dict[tuple[str, str], list[float]] = defaultdict(list)
    for row in json.loads(path.read_text()):
        family, *_, level = row["name"].split("/")
        if family in FAMILIES and level in LEVELS:
            groups[family, level].append(row["peers"][0]["ratio"])
    return groups


def draw(groups: dict[tuple[str, str], list[float]]) -> str:
    highest = max(1.0, *(max(ratios) for ratios in groups.values()))
    bottom = TOP + ROW_HEIGHT * len(groups)

    def x(ratio: float) -> float:
        return round(LEFT + WIDTH * ratio / highest, 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{LEFT + WIDTH + 30}" height="{bottom + 30}"'
        ' font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        '<text x="10" y="22">Decoding speed over that of only reading.'
        ' A dot is a mode; the bar ends at the median.</text>',
    ]
    for quarter in range(int(4 * highest) + 1):
        at = x(quarter / 4)
        parts.append(f'<path d="M{at} {TOP - 6}V{bottom}" stroke="{"#555" if quarter == 4 else "#ddd"}"/>')
        parts.append(f'<text x="{at}" y="{bottom + 18}" text-anchor="middle">{quarter / 4:g}x</text>')
    for index, ((family, level), ratios) in enumerate(groups.items()):
        y = TOP + ROW_HEIGHT * index + ROW_HEIGHT // 2
        name, colour = LEVELS[level]
        parts.append(f'<text x="{LEFT - 10}" y="{y + 4}" text-anchor="end">{FAMILIES[family]}, {name}</text>')
        parts.append(f'<path d="M{LEFT} {y}H{x(statistics.median(ratios))}" stroke="{colour}" stroke-width="16"'
                     ' opacity=".25"/>')
        parts += [f'<circle cx="{x(ratio)}" cy="{y}" r="2.5" fill="{colour}"/>' for ratio in ratios]
    return "\n".join([*parts, "</svg>"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(draw(ratios_by_group(Path(sys.argv[1]))))
