"""A small, still map of one plan, which marks what moved. Many of them fit in a page, and print."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from markupsafe import Markup

from scnd.arrays import Floats
from scnd.report.study.outline import Outline

_WIDTH, _MARGIN, _FONT = 520, 26, 14
_MOST_LANES, _MOST_LABELS = 1500, 40
_ENDS = ("customer", "terminal")
_INK, _PLAIN, _MOVED = "#17293b", "#6b7c8e", "#e07b12"
_CHANGES = {"opens": "#00875f", "closes": "#c62f2f", "differs": "#8a63b8"}
_DIAMOND = "m0-7 7 7-7 7-7-7z"
_SHAPES = {"plant": "m-6-6h12v12h-12z", "supplier": "m0-7 7 12h-14z"}


class Sketches:
    """Draws the maps of one page, which share their land."""

    def __init__(self) -> None:
        self._lands: dict[str, int] = {}

    def draw(self, plan: Outline, changes: Mapping[str, str], moved: Collection[str]) -> Markup:
        """`changes` says of a site that it opens, closes or differs. `moved` are customers."""
        sites = plan["sites"]
        if not sites:
            return Markup()
        frame = _Frame(plan)
        points = frame.place([site["x"] for site in sites], [site["y"] for site in sites])
        is_moved = [site["role"] in _ENDS and site["name"] in moved for site in sites]
        parts = [self._land(plan, frame), *_lanes(plan, points, is_moved)]
        size = 6 if len(sites) < 300 else 2.5
        for colour, wanted in ((_PLAIN, False), (_MOVED, True)):
            ends = [at for at, site in enumerate(sites) if site["role"] in _ENDS and is_moved[at] == wanted]
            parts.append(_stroke("".join(f"M{_xy(points[at])}h0" for at in ends), colour, size + 2 * wanted))
        facilities = [
            (site, point, changes.get(site["name"]))
            for site, point in zip(sites, points, strict=True)
            if site["role"] not in _ENDS and (site["is_open"] or site["name"] in changes)
        ]
        facilities.sort(key=lambda each: each[2] is not None)
        parts += [*(_facility(*each) for each in facilities), *_labels(facilities[::-1])]
        style = "display:block;width:100%;max-width:560px;margin-top:12px;border-radius:6px"
        return Markup(
            '<svg viewBox="0 0 {} {}" role="img" aria-label="Map of the plan" style="{}" font-size="{}">'
            '<rect width="100%" height="100%" fill="{}"/>{}</svg>{}'
        ).format(
            *(_WIDTH, frame.height, style, _FONT, "#e2edf5" if plan["land"] else "#f6f8fa"),
            Markup().join(parts),
            _legend(facilities, any(is_moved)),
        )

    def _land(self, plan: Outline, frame: "_Frame") -> Markup:
        rings = (dict.fromkeys(map(_xy, frame.place(*ring).round())) for ring in plan["land"])
        path = "".join(f"M{' '.join(ring)}z" for ring in rings)
        if path in self._lands:
            return Markup('<use href="#land-{}"/>').format(self._lands[path])
        number = self._lands[path] = len(self._lands)
        return Markup('<path id="land-{}" d="{}" fill="#fbfaf6" stroke="#c5ced6" stroke-width=".6"/>').format(
            number, path
        )


class _Frame:
    """From a map's coordinates to pixels. Only a layered diagram is stretched."""

    def __init__(self, plan: Outline) -> None:
        points = np.array([(site["x"], site["y"]) for site in plan["sites"]], dtype=float)
        span = np.maximum(np.ptp(points, axis=0), 1e-12)
        self._centre = (points.min(axis=0) + points.max(axis=0)) / 2
        self._scale = (np.array([_WIDTH - 2 * _MARGIN, 420]) - 2 * _MARGIN) / span
        if plan["kind"] != "layers":
            self._scale[:] = self._scale.min()
        self.height = round(max(200, span[1] * self._scale[1] + 2 * _MARGIN))

    def place(self, x: list[float], y: list[float]) -> Floats:
        return (np.column_stack([x, y]) - self._centre) * self._scale * [1, -1] + [
            _WIDTH / 2,
            self.height / 2,
        ]


def _lanes(plan: Outline, points: Floats, is_moved: list[bool]) -> Iterator[Markup]:
    lanes = sorted(plan["lanes"], key=lambda lane: (is_moved[lane[1]], lane[2]))[-_MOST_LANES:]
    most = max((quantity for _, _, quantity in lanes), default=0) or 1
    paths: dict[tuple[bool, int], list[str]] = {}
    for origin, destination, quantity in lanes:
        kind = is_moved[origin] or is_moved[destination], round(3 * (quantity / most) ** 0.6)
        paths.setdefault(kind, []).append(f"M{_xy(points[origin])} {_xy(points[destination])}")
    thinning = 1 if len(lanes) < 150 else 0.5
    for (has_moved, rank), path in sorted(paths.items()):
        yield _stroke("".join(path), _MOVED if has_moved else _PLAIN, (1 + rank) * thinning, opacity=0.55)


def _stroke(path: str, colour: str, width: float, opacity: float = 1) -> Markup:
    return Markup('<path d="{}" stroke="{}" stroke-width="{}" opacity="{}" stroke-linecap="round"/>').format(
        path, colour, width, opacity
    )


def _facility(site: dict[str, Any], point: Floats, change: str | None) -> Markup:
    colour = _CHANGES.get(change or "", _INK)
    fill, edge = ("#fff", colour) if change == "closes" else (colour, "#fff")
    return Markup('<path d="M{}{}" fill="{}" stroke="{}" stroke-width="1.5"><title>{}</title></path>').format(
        _xy(point), _SHAPES.get(site["role"], _DIAMOND), fill, edge, site["name"]
    )


def _labels(facilities: list[Any]) -> Iterator[Markup]:
    """Above or below each site, and left out where both would cover an earlier one."""
    taken: list[tuple[float, float, float]] = []
    for site, (x, y), change in facilities[:_MOST_LABELS]:
        name = site["name"] if len(site["name"]) <= 30 else f"{site['name'][:14]}…{site['name'][-14:]}"
        half = 0.3 * _FONT * len(name)
        x = min(max(x, half), _WIDTH - half)
        for line in (y - 10, y + 20):
            if all(abs(x - a) > half + reach or abs(line - b) > _FONT for a, b, reach in taken):
                taken.append((x, line, half))
                yield Markup(
                    '<text x="{:.0f}" y="{:.0f}" fill="{}" text-anchor="middle" stroke="#fff" '
                    'stroke-width="3" stroke-linejoin="round" paint-order="stroke">{}</text>'
                ).format(x, line, _CHANGES.get(change, _INK), name)
                break


def _legend(facilities: list[Any], has_moved: bool) -> Markup:
    signs = {"plant": "■", "supplier": "▲"}
    keys = [(signs.get(site["role"], "◆"), _INK, site["role"].replace("_", " ")) for site, *_ in facilities]
    keys += [
        ("◇" if change == "closes" else "◆", _CHANGES[change], change) for *_, change in facilities if change
    ]
    keys += [("●", _MOVED, "changes its source")] * has_moved
    key = Markup(
        '<span style="white-space:nowrap;margin-right:10px"><span style="color:{1}">{0}</span> {2}</span>'
    )
    return Markup('<small class="note">{}</small>').format(
        Markup(" ").join(key.format(*each) for each in dict.fromkeys(keys))
    )


def _xy(point: Floats) -> str:
    return f"{round(point[0], 1):g},{round(point[1], 1):g}"
