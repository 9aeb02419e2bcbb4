// Sites and flows, in one period or in all.
"use strict";
{
  const network = JSON.parse(document.getElementById("map-data").textContent);
  const element = document.getElementById("map");
  const { sites, kind } = network;
  const layered = kind === "layers", crowded = sites.length > 300;
  const ROLES = {
    customer: { name: "Customer", color: "#52657a", symbol: "circle" },
    terminal: { name: "Terminal", color: "#2a9d8f", symbol: "circle" },
    supplier: { name: "Supplier", color: "#8a63b8", symbol: "triangle-up", size: 14 },
    public_warehouse: { name: "Public warehouse", color: "#2a9d8f", symbol: "diamond", size: 14 },
    warehouse: { name: "Warehouse", color: "#1f6fb2", symbol: "diamond", size: 14 },
    hub: { name: "Hub", color: "#1f6fb2", symbol: "diamond", size: 16 },
    plant: { name: "Plant", color: "#e07b12", symbol: "square", size: 15 },
  };
  const WIDTHS = [0.8, 1.3, 2, 3, 4.2, 5.6, 7];
  const DASHES = ["solid", "9px,5px", "2px,4px", "12px,4px,2px,4px", "18px,6px"], CLOSING = "#c62f2f";
  const dash = (mode) => DASHES[mode % DASHES.length];
  const by = (mode) => (network.modes[mode] ? ` by ${network.modes[mode]}` : "");
  const MOST_LABELS = 160, MOST_TANGLED = 250;
  let marks = [], period = -1, chosen = -1; // -1 stands for all periods, and for all sites

  // Materials are counted in other units than products. Periods share one scale, so that growth shows.
  const unit = (origin) => (sites[origin].role === "supplier" ? "materials" : "products");
  function busiest() {
    const most = { materials: 0, products: 0 };
    for (const [origin, , amounts] of network.lanes) {
      most[unit(origin)] = Math.max(most[unit(origin)], period < 0 ? sum(amounts) : greatest(amounts));
    }
    return most;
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

  function laneTraces(lanes) {
    const most = busiest(), groups = new Map(), middles = { x: [], y: [], hovertext: [] };
    // Many lanes of like size would hide the sites, so they share a fixed amount of ink.
    const ink = sum(lanes.map(([origin, , quantity]) => quantity / most[unit(origin)]));
    const thinning = Math.max(0.35, Math.min(1, Math.sqrt(15 / ink)));
    for (const [origin, destination, quantity, mode] of lanes) {
      const from = sites[origin], to = sites[destination], points = course(from, to, mode);
      const faint = crowded && to.role === "customer";
      const rank = Math.round((WIDTHS.length - 1) * (quantity / most[unit(origin)]) ** 0.6);
      const key = `${from.role} ${rank} ${faint} ${mode}`;
      if (!groups.has(key)) {
        groups.set(key, {
          x: [], y: [], mode: "lines", hoverinfo: "skip", showlegend: false, meta: "lanes",
          opacity: faint ? 0.35 : lanes.length > 120 ? [0.12, 0.2, 0.4][rank] ?? 0.65 : 0.6,
          line: {
            color: ROLES[from.role].color, dash: dash(mode),
            width: Math.max(0.6, WIDTHS[rank] * (faint ? 0.7 : thinning)),
          },
        });
      }
      groups.get(key).x.push(...points.map(([x]) => x), null);
      groups.get(key).y.push(...points.map(([, y]) => y), null);
      if (faint) continue; // the customer's own label names its sources
      const [x, y] = points[points.length >> 1];
      middles.x.push(x);
      middles.y.push(y);
      middles.hovertext.push(`<b>${plain(from.name)} → ${plain(to.name)}</b><br>${amount(quantity)} units${plain(by(mode))}`);
    }
    const targets = { ...middles, mode: "markers", marker: { size: 4, opacity: 0 }, hoverinfo: "text" };
    const keys = network.modes.length < 2 ? [] : network.modes.map((name, mode) => ({
      name: plain(clipped(name, 20)) || "No mode", x: [null], y: [null], mode: "lines", legendrank: 3000,
      line: { color: SOFT, dash: dash(mode) },
    }));
    return [...groups.values(), { ...targets, showlegend: false }, ...keys];
  }

  function status(site) {
    if (!site.open) return "";
    const today = site.stands ? "Stands today\n" : "", shut = site.shut ?? "Not open";
    if (period >= 0) return today + (site.open[period] ?? shut);
    if (site.open.every((note) => note === site.open[0])) return today + (site.open[0] ?? shut);
    const changes = site.open.map((note, at) =>
      (at ? note === site.open[at - 1] : !note && !site.stands) ? null : `From period ${network.periods[at]}: ${note ?? shut}`);
    return today + changes.filter(Boolean).join("\n");
  }

  function siteMarks(lanes) {
    const all = sites.map((site, index) => ({ site, index, sent: 0, received: 0, sources: [], neighbours: [] }));
    for (const [origin, destination, quantity, mode] of lanes) {
      all[origin].neighbours.push(sites[destination]);
      all[destination].neighbours.push(sites[origin]);
      all[origin].sent += quantity;
      all[destination].received += quantity;
      all[destination].sources.push([sites[origin].name + by(mode), quantity]);
    }
    const most = greatest(all.filter(({ site }) => !ROLES[site.role].size).map((m) => m.received + m.sent)) || 1;
    for (const mark of all) {
      const { open, role } = mark.site, volume = mark.received + mark.sent;
      mark.closed = Boolean(open) && !(period < 0 ? open.some(Boolean) : open[period]);
      mark.closes = mark.site.shut === "Closed" && !open.at(period);
      mark.strong = Boolean(open) && !mark.closed;
      const grown = crowded ? 2 + 1.5 * Math.sqrt(volume / most) : 5 + 7 * Math.sqrt(volume / most);
      mark.size = mark.closed && !mark.closes ? 9 : ROLES[role].size ?? grown;
      mark.sources.sort((a, b) => b[1] - a[1]);
      const lines = [ROLES[role].name, ...status(mark.site).split("\n")];
      if (mark.sent) lines.push(`Sends ${amount(mark.sent)}`);
      if (mark.received || role === "customer") lines.push(`Receives ${amount(mark.received)}`);
      lines.push(...mark.sources.slice(0, 5).map(([name, quantity]) => `· ${amount(quantity)} from ${name}`));
      if (mark.sources.length > 5) lines.push(`· and from ${mark.sources.length - 5} more`);
      mark.hover = [`<b>${plain(mark.site.name)}</b>`, ...lines.filter(Boolean).map(plain)].join("<br>");
    }
    // An unused candidate would cover the customer with its name and place, so that customer speaks for both.
    const place = ({ site }) => `${site.x} ${site.y} ${site.name}`;
    const customers = new Map(all.filter(({ site }) => site.role === "customer").map((mark) => [place(mark), mark]));
    return all.filter((mark) => {
      const customer = mark.closed && !mark.closes && mark.site.role !== "customer" && customers.get(place(mark));
      if (customer) customer.hover += `<br>The ${mark.site.role} here is not open`;
      return !customer;
    });
  }

  function siteTraces() {
    const trace = (name, some, marker) => ({
      name, mode: "markers", hoverinfo: "text", hovertext: some.map((mark) => mark.hover),
      x: some.map(({ site }) => site.x), y: some.map(({ site }) => site.y), customdata: some.map((mark) => mark.index),
      marker: { size: some.map((mark) => mark.size), opacity: 1, ...marker },
    });
    const closed = marks.filter((mark) => mark.closed && !mark.closes), closing = marks.filter((mark) => mark.closes);
    const hollow = { color: "#fff", line: { color: "#8795a3", width: 1.3 } };
    const traces = Object.entries(ROLES).map(([role, { name, color, symbol, size }]) => {
      const line = { color: "#fff", width: crowded && !size ? 0 : 1.3 };
      return trace(name, marks.filter((mark) => mark.site.role === role && !mark.closed && !mark.closes), { color, symbol, line });
    });
    const unused = trace("Not open", closed, { ...hollow, symbol: closed.map(({ site }) => ROLES[site.role].symbol) });
    traces.splice(2, 0, { ...unused, legendrank: 2000 });
    traces.push(trace(period < 0 ? "Closes" : "Closed", closing, {
      color: "#fff", line: { color: CLOSING, width: 2 }, symbol: closing.map(({ site }) => `${ROLES[site.role].symbol}-dot`),
    }));
    return traces.filter(({ x }) => x.length);
  }

  function landTrace() {
    const along = (axis) => network.land.flatMap((ring) => [...ring[axis], null]);
    return {
      x: along(0), y: along(1), mode: "lines", fill: "toself", fillcolor: "#fbfaf6", meta: "land",
      line: { color: "#c5ced6", width: 0.7 }, hoverinfo: "skip", showlegend: false,
    };
  }

  function frame() {
    const bare = { visible: false }, last = greatest(sites.map(({ x }) => x));
    if (layered) {
      const rows = greatest(Array.from({ length: last + 1 }, (_, layer) => sites.filter(({ x }) => x === layer).length));
      const room = (layer) => 30 + greatest(
        sites.filter(({ x }) => x === layer).map(({ name }) => textWidth(clipped(name, 28), true)));
      const pixel = Math.max(last, 1) / Math.max(element.clientWidth - room(0) - room(last), 100);
      return {
        height: Math.min(Math.max(380, 60 + 19 * rows), 1500),
        xaxis: { ...bare, range: [-room(0) * pixel, last + room(last) * pixel] },
        yaxis: { ...bare, range: [0, 1] },
      };
    }
    const [x, y] = ["x", "y"].map((axis) => sites.map((site) => site[axis]).sort((a, b) => a - b));
    const pad = 0.07 * Math.max((x.at(-1) - x[0]) / 2, y.at(-1) - y[0]);
    const axis = kind === "globe" ? bare : { gridcolor: LINE, zeroline: false, color: SOFT, automargin: true };
    return {
      height: sites.length > 50 ? 800 : 620,
      plot_bgcolor: kind === "globe" ? "#e2edf5" : "#fbfcfd",
      xaxis: { ...axis, range: [x[0] - pad, x.at(-1) + pad] },
      yaxis: { ...axis, range: [y[0] - pad, y.at(-1) + pad], scaleanchor: "x" },
    };
  }

  function label() {
    // Plotly has no public way from coordinates to pixels.
    const { xaxis, yaxis } = element._fullLayout, last = greatest(sites.map(({ x }) => x));
    for (const mark of marks) {
      [mark.px, mark.py] = [xaxis.l2p(mark.site.x), yaxis.l2p(mark.site.y)];
      if (layered) mark.sides = mark.site.x === 0 ? [[-1, 0]] : mark.site.x === last ? [[1, 0]] : [[0, -1], [1, 0]];
      else mark.sides = sidesAwayFrom(mark.site, mark.neighbours);
    }
    const seen = marks.filter(({ px, py }) => px >= 0 && px <= xaxis._length && py >= 0 && py <= yaxis._length);
    const major = seen.filter((mark) => ROLES[mark.site.role].size), few = layered || seen.length <= MOST_LABELS;
    const named = (few ? seen : major.filter((mark) => !mark.closed || mark.closes))
      .sort((a, b) => b.strong - a.strong || b.closes - a.closes || a.closed - b.closed || b.size - a.size);
    // A customer and a facility with one name and place share a label.
    const places = new Set(), isFirst = ({ site: { name, x, y } }) => places.size < places.add(`${x} ${y} ${name}`).size;
    const annotations = placeLabels(named.filter(isFirst).slice(0, 300), few ? seen : major, xaxis._length, yaxis._length);
    return Plotly.relayout(element, { annotations });
  }

  const land = landTrace();
  const view = layout({ ...frame(), showlegend: true, margin: { l: 0, r: 0, t: 30, b: 0 } });
  element.style.height = `${view.height}px`;
  Object.assign(view.legend, { itemsizing: "constant", itemclick: false, itemdoubleclick: false });

  function worthDrawing(lanes) {
    if (chosen >= 0) {
      const own = lanes.filter(([origin, destination]) => origin === chosen || destination === chosen);
      return [own, ` Only those of ${sites[chosen].name}; click it again for all.`];
    }
    if (lanes.length <= MOST_TANGLED) return [lanes, ""];
    const rising = [...lanes].sort((a, b) => a[2] - b[2]), isEnd = (site) => !ROLES[sites[site].role].size;
    const busiestAt = [0, 1].map((end) => new Map(rising.map((lane) => [lane[end], lane])));
    const kept = lanes.filter((lane) => [0, 1].every((end) => !isEnd(lane[end]) || busiestAt[end].get(lane[end]) === lane));
    const rule = sites.some(({ role }) => role === "terminal") ? "terminal's busiest in and out" : "customer's busiest";
    return [kept, kept.length < lanes.length ? ` Of ${amount(lanes.length)} in use, only each ${rule}.` : ""];
  }

  async function draw() {
    const lanes = network.lanes
      .map(([origin, destination, amounts, mode]) => [origin, destination, period < 0 ? sum(amounts) : amounts[period], mode])
      .filter(([, , quantity]) => quantity > 0);
    marks = siteMarks(lanes);
    const [drawn, caveat] = worthDrawing(lanes);
    await Plotly.react(element, [land, ...laneTraces(drawn), ...siteTraces()], view, { ...PLOT, doubleClick: "reset" });
    await label();
    const when = network.periods.length < 2 ? "" : period < 0 ? " over all periods" : ` in period ${network.periods[period]}`;
    const open = marks.filter((mark) => mark.strong).length;
    document.getElementById("shown").textContent =
      `Open sites${when}: ${open}. Lanes drawn: ${amount(drawn.length)}.${caveat}`;
  }

  const buttons = [...document.querySelectorAll("#periods button")];
  buttons.forEach((button, at) => button.addEventListener("click", () => {
    for (const other of buttons) other.setAttribute("aria-pressed", other === button);
    period = at - 1;
    draw();
  }));
  if (sites.length) draw().then(() => {
    element.on("plotly_relayout", (change) => "annotations" in change || label());
    element.on("plotly_click", ({ points: [{ customdata: site = -1 }] }) => {
      chosen = site === chosen ? -1 : site;
      draw();
    });
  });
}
