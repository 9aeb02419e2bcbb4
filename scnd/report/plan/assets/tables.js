// Tables that start short, and can be searched, sorted and shown whole. With a map, their sites link to it.
"use strict";

const MOST_PRINTED = 500;
const SITE_HEADINGS = ["Site", "Customer", "Terminal", "Warehouse", "Plant", "Hub", "From", "To", "Where", "Route", "For"];
const hasMap = typeof siteNamed !== "undefined";
const sitesOfTable = new Map();
const tablesNaming = (site) => [...sitesOfTable].filter(([, named]) => named.has(site)).map(([holder]) => holder);

function siteLink(name, site) {
  const link = Object.assign(document.createElement("a"), { href: "#network", textContent: name });
  link.addEventListener("click", () => choose({ site }));
  return link;
}

// A cell's text in pieces, each with the site that it names, if any. A lane or a route names several.
function pieces(text, heading) {
  if (!hasMap || !SITE_HEADINGS.includes(heading)) return [[text]];
  const site = (name) => siteNamed(name, heading === "Customer");
  const parts = site(text) === undefined ? text.split(/( → | > |: .*|, in outcome .*)/) : [text];
  return parts.map((part) => [part, site(part)]);
}

document.querySelectorAll(".table").forEach((holder, number) => {
  const { headings, numeric, rows, footer, note, units = [] } = dataIn(holder);
  const short = rows.length > 14 ? 10 : rows.length;
  let whole = false, wanted = "";

  const sitesIn = (row) => row.flatMap((text, at) => pieces(text, headings[at]).map(([, site]) => site));
  const sitesOfRow = new Map(rows.map((row) => [row, sitesIn(row)]));
  const isChosen = (row) => hasMap && sitesOfRow.get(row).includes(choice.site);
  sitesOfTable.set(holder, new Set([...sitesOfRow.values()].flat()));
  holder.id ||= `table-${number + 1}`;

  function addRow(parent, cells, tag = "td", properties = {}) {
    const row = add(parent, "tr", properties);
    return cells.map((textContent, at) => add(row, tag, { textContent, className: numeric[at] ? "number" : "" }));
  }
  const table = add(add(holder, "div", { className: "scroll" }), "table", { className: headings.length > 9 ? "dense" : "" });
  const top = add(table, "thead"), body = add(table, "tbody"), heads = addRow(top, headings.map(() => ""), "th");
  if (units.length) addRow(top, units, "td", { className: "units" });
  if (footer.length) addRow(add(table, "tfoot"), footer);
  const controls = short < rows.length ? add(holder, "div", { className: "controls" }) : document.createElement("div");
  const more = add(controls, "button"), count = add(controls, "span");
  const search = add(controls, "input", { type: "search", placeholder: "Find a name", ariaLabel: "Find a name" });

  function fill(most = whole ? Infinity : short) {
    const matches = (row) => row.some((cell, at) => !numeric[at] && folded(cell).includes(wanted));
    const found = wanted ? rows.filter(matches) : rows;
    // The chosen site's rows come first, so that a short table shows them.
    const shown = [...found.filter(isChosen), ...found.filter((row) => !isChosen(row))].slice(0, most);
    body.replaceChildren();
    for (const row of shown) {
      addRow(body, row, "td", { className: isChosen(row) ? "chosen" : "" }).forEach((cell, at) => numeric[at] ||
        cell.replaceChildren(...pieces(row[at], headings[at]).map(([text, site]) => (site === undefined ? text : siteLink(text, site)))));
    }
    more.textContent = whole ? "Show fewer" : "Show all";
    const filter = wanted ? `, for "${search.value.trim()}"` : "";
    count.textContent = `${amount(shown.length)} of ${amount(rows.length)} rows${filter}. ${note}`;
    return shown.length < found.length;
  }

  heads.forEach((head, at) => {
    add(head, "button", { textContent: headings[at] });
    head.addEventListener("click", () => {
      const falling = head.ariaSort ? head.ariaSort === "ascending" : numeric[at];
      const value = (row) => parseFloat(row[at].replaceAll(",", "")) || 0;
      const { compare } = new Intl.Collator("en", { numeric: true });
      rows.sort((a, b) => (falling ? -1 : 1) * (numeric[at] ? value(a) - value(b) : compare(a[at], b[at])));
      for (const other of heads) other.ariaSort = null;
      head.ariaSort = falling ? "descending" : "ascending";
      fill();
    });
  });
  more.addEventListener("click", () => { whole = !whole; fill(); });
  search.addEventListener("input", () => { wanted = folded(search.value); fill(); });
  document.addEventListener("choice", ({ detail }) => "site" in detail && fill());
  addEventListener("beforeprint", () => {
    if (fill(whole ? Infinity : MOST_PRINTED)) count.append(` On paper a table stops at ${MOST_PRINTED} rows, unless you press "Show all" first.`);
    // Paper cannot scroll, so a table shrinks until its narrowest layout fits.
    table.style.width = "0";
    table.style.setProperty("--fit", Math.min(0.8, NARROWEST_PAPER / table.offsetWidth));
    table.style.width = "";
  });
  addEventListener("afterprint", () => fill());
  fill();
});
