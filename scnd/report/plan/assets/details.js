// The map's controls, and beside it the figures of the chosen site.
"use strict";
{
  const byId = (id) => document.getElementById(id);
  const panel = byId("details"), search = byId("find"), matches = byId("matches");
  const MOST_MATCHES = 8, MOST_LINES = 8;

  function figures(title, headings, lines) {
    if (!lines.length) return;
    const table = add(panel, "table"), head = add(add(table, "thead"), "tr"), body = add(table, "tbody");
    add(head, "th", { textContent: title });
    for (const textContent of headings) add(head, "th", { textContent, className: "number" });
    const addLines = (some) => some.forEach(({ name, site, after = "", values }) => {
      const row = add(body, "tr");
      add(row, "td").append(site === undefined ? name : siteLink(name, site), after);
      for (const value of values) add(row, "td", { textContent: amount(value), className: "number" });
    });
    addLines(lines.slice(0, MOST_LINES));
    if (lines.length <= MOST_LINES) return;
    const more = add(panel, "button", { className: "more", textContent: `Show all ${amount(lines.length)}` });
    more.addEventListener("click", () => { addLines(lines.slice(MOST_LINES)); more.remove(); });
  }

  const costs = (cost) => (network.hasCosts ? [cost] : []), AMOUNTS = ["Units", ...costs("Transport cost")];

  function partners(title, lanes, end) {
    const measured = lanes.some(({ distance }) => distance !== null);
    const lines = merged(lanes, (lane) => `${lane[end]} ${lane.mode}`).map((lane) => ({
      name: sites[lane[end]].name, site: lane[end], after: by(lane.mode),
      values: [lane.quantity, ...costs(lane.cost), ...(measured ? [lane.distance] : [])],
    }));
    const unit = network.distanceUnit.length > 2 ? "Distance" : network.distanceUnit;
    figures(title, [...AMOUNTS, ...(measured ? [unit] : [])], lines);
  }

  function products(title, lanes) {
    if (choice.period >= 0 && !network.productsByPeriod) return;
    const lines = [...Map.groupBy(lanes.flatMap(({ parts }) => parts), ([product]) => product)].map(([product, parts]) => {
      const total = (at) => sum(parts.map((part) => inPeriod(part[at])));
      return { name: network.products[product], values: [total(1), ...costs(total(2))] };
    });
    figures(title, AMOUNTS, lines.filter(({ values }) => values[0] > 0).sort((a, b) => b.values[0] - a.values[0]));
  }

  const say = (textContent, className = "") => add(panel, "p", { textContent, className });

  function sayTotal(verb, lanes) {
    const [all] = merged(lanes, () => 0), quantity = all?.quantity ?? 0;
    const rate = network.horizon === 1 ? "" : ` (${amount(quantity / network.horizon)} per time unit)`;
    const distance = all && all.distance !== null ? `, at a mean distance of ${far(all.distance)}` : "";
    say(`${verb} ${amount(quantity)} units${ofProduct()} ${during()}${rate}${distance}.`);
  }

  // A facility has no cost to serve of its own, so it shows that of its customers, weighted by what it sends them.
  function sayCostToServe(site, outbound) {
    const scope = `${network.products.length ? "for all products, " : ""}${network.span}`;
    if (site.served) {
      const each = costPerUnit(site) === null ? "" : `, or ${amount(costPerUnit(site))} a unit`;
      const what = site.role === "terminal" ? "Cost to serve, for what it sends" : "Cost to serve";
      return say(`${what}: ${amount(site.served[1])}${each}, ${scope}.`, "serve");
    }
    const served = outbound.filter(({ destination }) => sites[destination].role === "customer" && sites[destination].served);
    if (!served.length) return;
    const cost = sum(served.map(({ destination, quantity }) => quantity * costPerUnit(sites[destination])));
    const mean = cost / sum(served.map(({ quantity }) => quantity));
    say(`Cost to serve its customers: ${amount(mean)} a unit on average, ${scope}.`, "serve");
  }

  function showNetwork(lanes) {
    const last = lanes.filter(({ destination }) => !isFacility(sites[destination]));
    add(panel, "h3", { textContent: "Whole network" });
    sayTotal("Its last legs deliver", last);
    if (network.hasCosts) say(`All lanes together cost ${amount(sum(lanes.map(({ cost }) => cost)))}.`);
    if (sites.some(({ incomplete }) => incomplete)) say("The smallest lanes are not counted here.", "note");
    products("On last legs", last);
    say("Click a site, or a name in a table, for its sources, products, distances and cost to serve.", "note screen");
  }

  function showSite(lanes) {
    const site = sites[choice.site], outbound = lanes.filter(({ origin }) => origin === choice.site);
    const inbound = lanes.filter(({ destination }) => [destination, arrival(destination)].includes(choice.site));
    const heading = add(panel, "div", { className: "heading" });
    add(heading, "h3", { textContent: site.name });
    add(heading, "button", { textContent: "All sites" }).addEventListener("click", () => choose({ site: -1 }));
    say([ROLES[site.role].name, ...statusLines(site)].join(". ") + ".", "note");
    if (site.incomplete) say("Some of its lanes are too small to be counted here. The plan's tables have them.", "note");
    if (inbound.length || (site.role === "customer" && !site.incomplete)) sayTotal("Receives", inbound);
    if (outbound.length) sayTotal("Sends", outbound);
    sayCostToServe(site, outbound);
    linkToTables();
    partners("From", inbound, "origin");
    products(outbound.length ? "Sent" : "Received", outbound.length ? outbound : inbound);
    if (site.group) partners("Customer", inbound, "destination");
    partners("To", outbound, "destination");
  }

  // To each section's first table that names the chosen site.
  function linkToTables() {
    const holders = new Map(tablesNaming(choice.site).reverse().map((holder) => [holder.closest("section"), holder]));
    if (!holders.size) return;
    const links = say("Its rows in:", "links");
    for (const [section, holder] of [...holders].reverse()) {
      links.append(" ");
      add(links, "a", { href: `#${holder.id}`, textContent: section.querySelector("h2").textContent });
    }
  }

  const periods = [...document.querySelectorAll("#periods button")];
  function show() {
    periods.forEach((button, at) => {
      button.setAttribute("aria-pressed", at - 1 === choice.period);
      button.disabled = at > 0 && choice.product >= 0 && !network.productsByPeriod;
      button.title = button.disabled ? "In a plan of this size, a product is shown over all periods." : "";
    });
    panel.replaceChildren();
    (choice.site < 0 ? showNetwork : showSite)(lanesOfProduct().filter(({ quantity }) => quantity > 0));
  }

  const names = sites.map((site) => ("of" in site || site.group ? "" : folded(site.name)));
  function suggest() {
    const wanted = folded(search.value), rank = (at) => (names[at] === wanted ? 0 : names[at].startsWith(wanted) ? 1 : 2);
    const found = wanted ? [...names.keys()].filter((at) => names[at].includes(wanted)) : [];
    matches.replaceChildren();
    for (const site of found.sort((a, b) => rank(a) - rank(b)).slice(0, MOST_MATCHES)) {
      const button = add(matches, "button", { textContent: `${sites[site].name} ` });
      add(button, "small", { textContent: ROLES[sites[site].role].name });
      button.addEventListener("click", () => {
        search.value = "";
        matches.replaceChildren();
        choose({ site });
        panel.focus({ preventScroll: true });
      });
    }
    const rest = found.length - MOST_MATCHES;
    if (wanted && !found.length) add(matches, "span", { textContent: "No site has that name." });
    else if (rest > 0) add(matches, "span", { textContent: `and ${amount(rest)} more` });
  }

  search.addEventListener("input", suggest);
  search.parentElement.addEventListener("keydown", (event) => {
    const stops = [search, ...matches.querySelectorAll("button")], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === search) stops[1]?.click();
    else if (event.key === "Escape") { search.value = ""; search.focus(); suggest(); }
    else return;
    event.preventDefault();
  });
  periods.forEach((button, at) => button.addEventListener("click", () => choose({ period: at - 1 })));
  byId("product")?.addEventListener("change", ({ target }) => choose({ product: Number(target.value) }));
  byId("measure")?.addEventListener("change", ({ target }) => choose({ measure: target.value }));
  document.addEventListener("choice", show);
  addEventListener("beforeprint", () => panel.querySelectorAll(".more").forEach((more) => more.click()));
  show();
}
