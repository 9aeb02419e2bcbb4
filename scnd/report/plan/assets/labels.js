// Names on the map: each takes the first free place beside its site, or is left to the hover label.
"use strict";

const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, bold) {
  ruler.font = `${bold ? "bold " : ""}12px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(text).width;
}

// The sides that the fewest lanes cross come first. On the screen, y runs downwards.
function sidesAwayFrom(site, neighbours) {
  const bearings = neighbours.map(({ x, y }) => Math.atan2(site.y - y, x - site.x));
  const crossings = ([dx, dy]) =>
    bearings.filter((bearing) => Math.cos(bearing - Math.atan2(dy * (dx ? 0.5 : 1), dx)) > (dx ? 0.8 : 0.25)).length;
  return SIDES.map((side) => [side, crossings(side)]).sort((a, b) => a[1] - b[1]).map(([side]) => side);
}

// Marks come most important first, with their `text`, `px` and `py` in pixels, and the `sides` that they may use.
function placeLabels(marks, obstacles, width, height) {
  const box = (x, y, across, down) => [x - across, y - down, x + across, y + down];
  const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
  const taken = obstacles.map((mark) => box(mark.px, mark.py, mark.size / 2, mark.size / 2));
  const labels = [];
  for (const mark of marks) {
    const { text } = mark, half = textWidth(text, mark.strong) / 2 + 1;
    for (const [dx, dy] of mark.sides) {
      const gap = mark.size / 2 + (dx && dy ? 0 : 3);
      const xshift = dx * (gap + half), yshift = dy * (gap + 7);
      const place = box(mark.px + xshift, mark.py + yshift, half, 7);
      const inside = place[0] >= 0 && place[1] >= 0 && place[2] <= width && place[3] <= height;
      if (!inside || (!mark.chosen && taken.some((other) => overlap(place, other)))) continue;
      taken.push(place);
      labels.push({
        x: mark.x, y: mark.y, xshift, yshift: -yshift, text: plain(text),
        xanchor: "center", yanchor: "middle", showarrow: false, borderpad: 0,
        font: {
          size: 12, color: mark.strong ? INK : mark.closed ? "#7d8b99" : "#3f5163", weight: mark.strong ? 700 : 400,
          shadow: "1px 1px 1px #fff, -1px -1px 1px #fff, 1px -1px 1px #fff, -1px 1px 1px #fff",
        },
      });
      break;
    }
  }
  return labels;
}
