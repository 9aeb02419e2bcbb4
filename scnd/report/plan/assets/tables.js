// Tables that start short, and can be searched, sorted and shown whole.
"use strict";

for (const holder of document.querySelectorAll(".table")) {
  const { headings, numeric, rows, footer, note } = dataIn(holder);
  const short = rows.length > 14 ? 10 : rows.length;
  let whole = false, wanted = "";

  const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
  const addRow = (parent, cells, tag = "td") => {
    const row = add(parent, "tr");
    return cells.map((textContent, at) => add(row, tag, { textContent, className: numeric[at] ? "number" : "" }));
  };
  const table = add(add(holder, "div", { className: "scroll" }), "table", { className: headings.length > 9 ? "dense" : "" });
  const heads = addRow(add(table, "thead"), headings, "th"), body = add(table, "tbody");
  if (footer.length) addRow(add(table, "tfoot"), footer);
  const controls = short < rows.length ? add(holder, "div", { className: "controls" }) : document.createElement("div");
  const more = add(controls, "button"), count = add(controls, "span");
  const search = add(controls, "input", { type: "search", placeholder: "Find a name", ariaLabel: "Find a name" });

  function fill() {
    const found = rows.filter((row) => row.some((cell, at) => !numeric[at] && cell.toLowerCase().includes(wanted)));
    const shown = whole ? found : found.slice(0, short);
    body.replaceChildren();
    for (const row of shown) addRow(body, row);
    more.textContent = whole ? "Show fewer" : "Show all";
    count.textContent = `${amount(shown.length)} of ${amount(rows.length)} rows. ${note}`;
  }

  heads.forEach((head, at) => head.addEventListener("click", () => {
    const falling = head.ariaSort ? head.ariaSort === "ascending" : numeric[at];
    const value = (row) => parseFloat(row[at].replaceAll(",", "")) || 0;
    const { compare } = new Intl.Collator("en", { numeric: true });
    rows.sort((a, b) => (falling ? -1 : 1) * (numeric[at] ? value(a) - value(b) : compare(a[at], b[at])));
    for (const other of heads) other.ariaSort = null;
    head.ariaSort = falling ? "descending" : "ascending";
    fill();
  }));
  more.addEventListener("click", () => { whole = !whole; fill(); });
  search.addEventListener("input", () => { wanted = search.value.toLowerCase(); fill(); });
  fill();
}
