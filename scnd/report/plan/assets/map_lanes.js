// The map's lanes: which are drawn, and how.
"use strict";

const layered = network.kind === "layers", crowded = sites.filter((site) => "x" in site).length > 300;

const { worthDrawing, laneTraces } = (() => {
  const WIDTHS = [0.8, 1.3, 2, 3, 4.2, 5.6, 7];
  const DASHES = ["solid", "9px,5px", "2px,4px", "12px,4px,2px,4px", "18px,6px"];
  const dash = (mode) => DASHES[mode % DASHES.length];
  const MOST_TANGLED = 250;

  // The lanes between marks, and a sentence on those that are left out.
  function worthDrawing(all) {
    const isOwn = ({ origin, destination }) => [origin, destination, arrival(destination)].includes(choice.site);
    const between = (some) => merged(
      some.filter(({ quantity }) => quantity > 0).map((lane) => ({ ...lane, destination: arrival(lane.destination) })),
      (lane) => `${lane.origin} ${lane.destination} ${lane.mode}`,
    ).filter(({ origin, destination }) => "x" in sites[origin] && "x" in sites[destination]);
    const lanes = between(all);
    if (choice.site >= 0) return [lanes, between(all.filter(isOwn)), ` Only those of ${sites[choice.site].name}.`];
    if (lanes.length <= MOST_TANGLED) return [lanes, lanes, ""];
    const ends = ["origin", "destination"], rising = [...lanes].reverse();
    const busiestAt = ends.map((end) => new Map(rising.map((lane) => [lane[end], lane])));
    const kept = lanes.filter((lane) => ends.every((end, at) => isFacility(sites[lane[end]]) || busiestAt[at].get(lane[end]) === lane));
    const rule = sites.some(({ role }) => role === "terminal") ? "terminal's busiest in and out" : "customer's busiest";
    return [lanes, kept, kept.length < lanes.length ? ` Of ${amount(lanes.length)} in use, only each ${rule}.` : ""];
  }

  // Materials are counted in other units than products. Periods share one scale, so that growth shows.
  function sizes(lanes) {
    const { measure, period } = choice, most = [0, 0];
    const scale = ({ origin }) => Number(measure === "quantity" && sites[origin].role === "supplier");
    for (const lane of lanes) most[scale(lane)] = Math.max(most[scale(lane)], period < 0 ? lane[measure] : lane.peak[measure]);
    return (lane) => Math.max(0, lane[measure]) / (most[scale(lane)] || 1);
  }

  // Lanes bend to the right, each mode by its own amount, which keeps those between a pair of sites apart.
  function course(from, to, mode) {
    const dx = to.x - from.x, dy = to.y - from.y, steps = crowded && !layered && !mode ? 2 : 16;
    const bend = 0.22 + 0.3 * mode;
    // In layers, a lane that skips one or runs backwards arches past the sites on its way.
    const arch = ((dx === 1 ? 0 : 0.3) + 0.15 * mode) * Math.sign(dx) * (from.y + to.y < 1 ? -1 : 1);
    return Array.from({ length: steps + 1 }, (_, step) => {
      const t = step / steps, bow = steps > 2 ? t * (1 - t) : 0;
      if (!layered) return [from.x + t * dx + bend * bow * dy, from.y + t * dy - bend * bow * dx];
      return dx ? [from.x + t * dx, from.y + t * t * (3 - 2 * t) * dy + arch * bow] : [from.x + bow * dy, from.y + t * dy];
    });
  }

  function hover({ origin, destination, quantity, mode, cost, distance }) {
    const lines = [`${amount(quantity)} units${ofProduct()}${by(mode)} ${during()}`];
    if (network.hasCosts) lines.push(`Transport cost ${amount(cost)}, or ${amount(cost / quantity)} a unit`);
    if (distance !== null) lines.push(far(distance));
    return [`<b>${plain(sites[origin].name)} → ${plain(sites[destination].name)}</b>`, ...lines.map(plain)].join("<br>");
  }

  // `all` set the scale of widths, `marks` are by site, and `pixel` is the length of one on the map.
  function laneTraces(lanes, all, marks, pixel) {
    const size = sizes(all), groups = new Map(), middles = { x: [], y: [], hovertext: [] };
    // Many lanes of like size would hide the sites, so they share a fixed amount of ink.
    const thinning = Math.max(0.35, Math.min(1, Math.sqrt(15 / sum(lanes.map(size)))));
    for (const lane of lanes) {
      const from = marks.get(lane.origin), to = marks.get(lane.destination), points = course(from, to, lane.mode);
      const faint = crowded && to.site.role === "customer" && lanes.length > 20;
      const rank = Math.round((WIDTHS.length - 1) * Math.min(1, size(lane)) ** 0.6);
      const key = `${from.site.role} ${rank} ${faint} ${lane.mode}`;
      if (!groups.has(key)) {
        groups.set(key, {
          x: [], y: [], mode: "lines", hoverinfo: "skip", showlegend: false, meta: "lanes",
          opacity: faint ? 0.35 : lanes.length > 120 ? [0.12, 0.2, 0.4][rank] ?? 0.65 : 0.6,
          line: {
            color: ROLES[from.site.role].color, dash: dash(lane.mode),
            width: Math.max(lanes.length > 20 ? 0.6 : 1.5, WIDTHS[rank] * (faint ? 0.7 : thinning)),
          },
        });
      }
      groups.get(key).x.push(...points.map(([x]) => x), null);
      groups.get(key).y.push(...points.map(([, y]) => y), null);
      // The middle of a short lane would take the clicks that are meant for its ends.
      if (faint || (!layered && Math.hypot(to.x - from.x, to.y - from.y) < 40 * pixel)) continue;
      const [x, y] = points[points.length >> 1];
      middles.x.push(x);
      middles.y.push(y);
      middles.hovertext.push(hover(lane));
    }
    const targets = { ...middles, mode: "markers", marker: { size: 4, opacity: 0 }, hoverinfo: "text" };
    const short = shortener(network.modes, 20);
    const keys = network.modes.length < 2 ? [] : network.modes.map((name, mode) => ({
      name: plain(short(name)) || "No mode", x: [null], y: [null], mode: "lines", legendrank: 3000,
      line: { color: SOFT, dash: dash(mode) },
    }));
    return [...groups.values(), { ...targets, showlegend: false }, ...keys];
  }

  return { worthDrawing, laneTraces };
})();
