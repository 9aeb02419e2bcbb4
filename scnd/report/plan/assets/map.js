// The map: sites and flows, for the period, product and site that are chosen.
"use strict";
{
  const element = document.getElementById("map"), { kind } = network, placed = sites.filter((site) => "x" in site);
  const CLOSING = "#c62f2f", SHADES = ["#f6dfa4", "#e8912d", "#8f1d1d"], MOST_LABELS = 160;
  const lastLayer = greatest(placed.map(({ x }) => x));
  const unitCosts = sites.map(costPerUnit).filter((cost) => cost !== null).sort((a, b) => a - b);
  const byCost = () => choice.measure === "cost" && placed.some((site) => costPerUnit(site) !== null);
  let marks = [], width, short;
  let zoomed = null; // the ranges of x and y, unless the whole map is shown

  function siteMarks(lanes) {
    const all = new Map(sites.flatMap((site, index) =>
      ("x" in site ? [[index, { site, index, x: site.x, y: site.y, sent: 0, received: 0, sources: [], neighbours: [] }]] : [])));
    for (const { origin, destination, quantity, mode } of lanes) {
      const from = all.get(origin), to = all.get(arrival(destination));
      if (from) from.sent += quantity;
      if (to) to.received += quantity;
      to?.sources.push([sites[origin].name + by(mode), quantity]);
      if (from && to) { from.neighbours.push(to); to.neighbours.push(from); }
    }
    const most = greatest([...all.values()].filter(({ site }) => !isFacility(site)).map((m) => m.received + m.sent)) || 1;
    for (const mark of all.values()) {
      const { open, role } = mark.site, volume = mark.received + mark.sent;
      mark.closed = Boolean(open) && !(choice.period < 0 ? open.some(Boolean) : open[choice.period]);
      mark.closes = mark.site.shut === "Closed" && !open.at(choice.period);
      mark.unused = mark.closed && !mark.closes;
      mark.strong = Boolean(open) && !mark.closed;
      mark.chosen = choice.site >= 0 && [choice.site, arrival(choice.site)].includes(mark.index);
      const grown = crowded ? 2 + 1.5 * Math.sqrt(volume / most) : 5 + 7 * Math.sqrt(volume / most);
      mark.size = mark.unused ? 9 : ROLES[role].size ?? grown + 3 * byCost();
      mark.hover = hover(mark);
    }
    // An unused candidate would only clutter the customer with its name and place, so that customer speaks for both.
    const place = ({ site }) => `${site.x} ${site.y} ${site.name}`;
    const customers = new Map([...all.values()].filter(({ site }) => site.role === "customer").map((mark) => [place(mark), mark]));
    return [all, [...all.values()].filter((mark) => {
      const customer = mark.unused && !mark.chosen && mark.site.role !== "customer" && customers.get(place(mark));
      if (customer) customer.hover += `<br>The ${mark.site.role} here is not open`;
      return !customer;
    })];
  }

  function hover({ site, sent, received, sources }) {
    const lines = [ROLES[site.role].name, ...statusLines(site)], units = ` units${ofProduct()} ${during()}`;
    const from = [...Map.groupBy(sources, ([name]) => name)]
      .map(([name, some]) => [name, sum(some.map(([, quantity]) => quantity))]).sort((a, b) => b[1] - a[1]);
    if (sent) lines.push(`Sends ${amount(sent)}${units}`);
    if (received || (site.role === "customer" && !site.incomplete)) lines.push(`Receives ${amount(received)}${units}`);
    lines.push(...from.slice(0, 5).map(([name, quantity]) => `· ${amount(quantity)} from ${name}`));
    if (from.length > 5) lines.push(`· and from ${from.length - 5} more`);
    if (site.incomplete) lines.push("Its smallest lanes are not counted");
    if (costPerUnit(site) !== null) lines.push(`Cost to serve: ${amount(costPerUnit(site))} a unit`);
    return [`<b>${plain(site.name)}</b>`, ...lines.map(plain)].join("<br>");
  }

  // A mark that a facility would cover, or that shares another's place, steps aside on a spiral.
  function spread(pixel) {
    const rank = (mark) => (mark.unused ? 2 : isFacility(mark.site) ? 0 : 1), places = new Map(), facilities = [];
    for (const mark of [...marks].sort((a, b) => rank(a) - rank(b))) {
      const key = `${mark.x} ${mark.y}`, covers = ({ x, y }) => Math.hypot(x - mark.x, y - mark.y) < 8 * pixel;
      const host = places.get(key) ?? (crowded ? undefined : facilities.find(covers));
      if (!host) {
        places.set(key, mark);
        if (!rank(mark)) facilities.push(mark);
        continue;
      }
      const turn = host.guests = (host.guests ?? 0) + 1, angle = 2.4 * turn - 3.3;
      const reach = (host.size / 2 + mark.size / 2 + (crowded ? 1 : 3) + (crowded ? 2 : 4) * Math.sqrt(turn)) * pixel;
      [mark.x, mark.y] = [host.x + reach * Math.cos(angle), host.y + reach * Math.sin(angle)];
    }
  }

  function siteTraces() {
    const trace = (name, some, marker) => ({
      name, mode: "markers", hoverinfo: "text", hovertext: some.map((mark) => mark.hover),
      x: some.map(({ x }) => x), y: some.map(({ y }) => y), customdata: some.map(({ site, index }) => site.of ?? index),
      marker: { size: some.map((mark) => mark.size), opacity: 1, ...marker },
    });
    const closed = marks.filter((mark) => mark.unused), closing = marks.filter((mark) => mark.closes);
    const hollow = { color: "#fff", line: { color: "#8795a3", width: 1.3 } };
    const traces = Object.entries(ROLES).map(([role, { name, color, symbol, size }]) => {
      const some = marks.filter((mark) => mark.site.role === role && !mark.closed && !mark.closes);
      const shaded = byCost() && !size && {
        color: some.map(({ site }) => costPerUnit(sites[site.of] ?? site)), cmin: unitCosts[0], cmax: unitCosts.at(-1),
        colorscale: SHADES.map((shade, at) => [at / 2, shade]),
      };
      return trace(name, some, { color, symbol, line: { color: shaded ? SOFT : "#fff", width: crowded && !size ? 0 : 1.3 }, ...shaded });
    });
    const unused = trace("Not open", closed, { ...hollow, symbol: closed.map(({ site }) => ROLES[site.role].symbol) });
    traces.splice(2, 0, { ...unused, legendrank: 2000 });
    traces.push(trace(choice.period < 0 ? "Closes" : "Closed", closing, {
      color: "#fff", line: { color: CLOSING, width: 2 }, symbol: closing.map(({ site }) => `${ROLES[site.role].symbol}-dot`),
    }));
    const ring = trace("", marks.filter((mark) => mark.chosen), { size: 24, symbol: "circle-open", color: INK, line: { width: 2 } });
    return [...traces, { ...ring, hoverinfo: "skip", showlegend: false }].filter(({ x }) => x.length);
  }

  const along = (axis) => network.land.flatMap((ring) => [...ring[axis], null]);
  const land = {
    x: along(0), y: along(1), mode: "lines", fill: "toself", fillcolor: "#fbfaf6", meta: "land",
    line: { color: "#c5ced6", width: 0.7 }, hoverinfo: "skip", showlegend: false,
  };

  // The ranges of x and y that show all sites, and a height to suit them.
  function whole() {
    if (layered) {
      const layers = Map.groupBy(placed, ({ x }) => x), rows = greatest([...layers.values()].map(({ length }) => length));
      const room = (layer) => 30 + greatest(layers.get(layer).map(({ name }) => textWidth(short(name), true)));
      const pixel = Math.max(lastLayer, 1) / Math.max(width - room(0) - room(lastLayer), 100);
      return [[[-room(0) * pixel, lastLayer + room(lastLayer) * pixel], [0, 1]], Math.min(Math.max(380, 60 + 19 * rows), 1500)];
    }
    const [x, y] = ["x", "y"].map((axis) => placed.map((site) => site[axis]).sort((a, b) => a - b));
    const across = x.at(-1) - x[0], down = y.at(-1) - y[0], pad = 0.08 * Math.max(across, down);
    const fitting = 60 + width * (down + 2 * pad) / (across + 2 * pad);
    const ranges = [[x[0] - pad, x.at(-1) + pad], [y[0] - pad, y.at(-1) + pad]];
    return [ranges, Math.round(Math.min(Math.max(fitting, 0.6 * width, 340), placed.length > 50 ? 780 : 620))];
  }

  function label() {
    // Plotly has no public way from coordinates to pixels.
    const { xaxis, yaxis } = element._fullLayout;
    for (const mark of marks) {
      [mark.px, mark.py] = [xaxis.l2p(mark.x), yaxis.l2p(mark.y)];
      if (layered) mark.sides = mark.x === 0 ? [[-1, 0]] : mark.x === lastLayer ? [[1, 0]] : [[0, -1], [1, 0]];
      else mark.sides = sidesAwayFrom(mark, mark.neighbours);
    }
    const seen = marks.filter(({ px, py }) => px >= 0 && px <= xaxis._length && py >= 0 && py <= yaxis._length);
    const major = seen.filter((mark) => isFacility(mark.site) || mark.chosen), few = layered || seen.length <= MOST_LABELS;
    const named = (few ? seen : major.filter((mark) => !mark.unused || mark.chosen))
      .sort((a, b) => b.chosen - a.chosen || b.strong - a.strong || b.closes - a.closes || a.closed - b.closed || b.size - a.size);
    // A customer and a facility with one name and place share a label.
    const places = new Set(), isFirst = ({ site: { name, x, y } }) => places.size < places.add(`${x} ${y} ${name}`).size;
    const labelled = named.filter(isFirst).slice(0, 300).map((mark) =>
      ({ ...mark, text: short(mark.site.name), ...(mark.chosen && { size: 24, strong: true }) }));
    return Plotly.relayout(element, { annotations: placeLabels(labelled, few ? seen : major, xaxis._length, yaxis._length) });
  }

  async function draw(printing = false) {
    const all = lanesOfProduct(), [inUse, drawn, caveat] = worthDrawing(all), [ranges, tall] = whole();
    const [x, y] = (zoomed ?? ranges).map((range) => [...range]);
    const height = printing ? Math.min(tall, layered ? 900 : 600) : tall;
    const pixel = Math.max((x[1] - x[0]) / width, (y[1] - y[0]) / (height - 30));
    const [bySite, visible] = siteMarks(all.filter(({ quantity }) => quantity > 0));
    marks = visible;
    if (!layered) spread(pixel);
    const axis = kind === "plane" ? { gridcolor: LINE, zeroline: false, color: SOFT, automargin: true } : { visible: false };
    const view = layout({
      width, height, showlegend: true, margin: { l: 0, r: 0, t: 30, b: 0 },
      plot_bgcolor: { globe: "#e2edf5", plane: "#fbfcfd", layers: "#fff" }[kind],
      xaxis: { ...axis, range: x }, yaxis: { ...axis, range: y, ...(layered || { scaleanchor: "x" }) },
    });
    Object.assign(view.legend, { itemsizing: "constant", itemclick: false, itemdoubleclick: false });
    const scale = layered ? inUse : all;
    await plot(element, [land, ...laneTraces(drawn, scale, bySite, pixel), ...siteTraces()], view, { doubleClick: false });
    await label();
    const key = document.getElementById("shades");
    key.hidden = !byCost();
    key.replaceChildren(`Cost to serve, per unit of all products: ${amount(unitCosts[0] ?? null)}`);
    add(key, "i").style.background = `linear-gradient(to right, ${SHADES})`;
    key.append(amount(unitCosts.at(-1) ?? null));
    const when = network.periods.length < 2 ? "" : choice.period < 0 ? " over all periods" : ` ${during()}`;
    const open = sites.filter(({ open }) => open && (choice.period < 0 ? open.some(Boolean) : open[choice.period])).length;
    document.getElementById("shown").textContent =
      `Open sites${when}: ${open}. Lanes${ofProduct()} drawn: ${amount(drawn.length)}.${caveat}`;
  }

  const inView = () => ["xaxis", "yaxis"].map((axis) => [...element._fullLayout[axis].range]);
  const chosenMark = () => (choice.site >= 0 && "x" in sites[arrival(choice.site)] ? sites[arrival(choice.site)] : null);

  // Zooms around the chosen site, or else the middle. A factor of 0 shows the whole map.
  function zoom(factor) {
    const mark = chosenMark();
    zoomed = factor ? inView().map(([low, high], axis) => {
      const middle = mark?.["xy"[axis]] ?? (low + high) / 2, reach = (high - low) / 2 / factor;
      return [middle - reach, middle + reach];
    }) : null;
    draw();
  }

  if (placed.length) atEveryWidth(element, async (given, printing) => {
    const isFirst = width === undefined;
    width = given;
    short = shortener(placed.map(({ name }) => name), width < 500 ? 18 : 28);
    await draw(printing);
    if (!isFirst) return;
    element.on("plotly_relayout", (change) => {
      if (Object.keys(change).some((key) => key.includes("range"))) { zoomed = inView(); draw(); }
    });
    element.on("plotly_doubleclick", () => zoom(0));
    element.on("plotly_click", ({ points: [{ customdata: site }] }) =>
      site === undefined || choose({ site: site === choice.site ? -1 : site }));
    for (const button of document.querySelectorAll("#zoom button")) {
      button.addEventListener("click", () => zoom(Number(button.value)));
    }
    document.addEventListener("choice", ({ detail }) => {
      const mark = "site" in detail && chosenMark();
      const isHidden = mark && inView().some(([low, high], axis) => mark["xy"[axis]] < low || mark["xy"[axis]] > high);
      if (isHidden) zoom(1); else draw();
    });
  });
}
