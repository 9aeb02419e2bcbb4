// What the map, the charts and the tables share.
"use strict";

const INK = "#17293b", SOFT = "#5a6b7c", LINE = "#e8edf2";
const PALETTE = [
  "#1f6fb2", "#e8912d", "#2a9d8f", "#8a63b8", "#d1584f", "#7fb7df", "#a3a847", "#8795a3",
  "#8c5a3c", "#e39ac1", "#17293b", "#ecd06f",
];
const PLOT = { displayModeBar: false, responsive: true, showTips: false };
const PAPER = 680, NARROWEST_PAPER = 590; // pixels between the margins of A4: of 15 mm, and of over an inch

// Plotly reads tags and entities in every label, so every name passes through here.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
// A search ignores case, accents and extra space.
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(/\s+/g, " ").trim();
const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const greatest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
// Browsers from before 2024 lack this.
Map.groupBy ??= (items, keyOf) => {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
};
const dataIn = (element) => JSON.parse(element.querySelector("script").textContent);

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const amount = (value) => (value === null ? "" : (Math.abs(value) >= 1000 ? WHOLE : SMALL).format(value));
const percent = (value) => `${+(100 * value).toFixed(1)} %`;

// Cuts out the middle, since names mostly differ at their start or their end.
function clipped(text, most) {
  const letters = [...text], tail = Math.floor((most - 1) / 2);
  return letters.length > most ? `${letters.slice(0, most - 1 - tail).join("")}…${letters.slice(-tail).join("")}` : text;
}

// A function that shortens these names, and keeps of those that would read alike the part in which they differ.
function shortener(names, most) {
  const short = new Map();
  for (const [text, alike] of Map.groupBy(new Set(names), (name) => clipped(name, most))) {
    for (const name of alike) short.set(name, text);
    if (alike.length === 1) continue;
    const letters = alike.map((name) => [...name]);
    let from = 0;
    while (letters.every((each) => each[from] === letters[0][from])) from++;
    // What is kept starts at a word, if one starts shortly before: "depot 2" says more than "2".
    const space = letters[0].slice(0, Math.max(0, from - 1)).lastIndexOf(" ");
    from = from - space <= 8 ? space + 1 : Math.max(0, from - 3);
    const rests = letters.map((each) => each.slice(from).join("")), start = letters[0].slice(0, Math.min(from, 6)).join("");
    const rest = from > 6 ? shortener(rests, Math.max(most - 7, 12)) : null;
    alike.forEach((name, at) => short.set(name, rest ? `${start}…${rest(rests[at])}` : name));
  }
  const uses = Map.groupBy(short.values(), (text) => text);
  return (name) => (uses.get(short.get(name)).length > 1 ? name : short.get(name));
}

// Calls `draw` with the element's width: now, when that changes, and for paper.
function atEveryWidth(element, draw) {
  let width, printing = false;
  const follow = () => printing || !element.clientWidth || width === element.clientWidth || draw(width = element.clientWidth, false);
  addEventListener("beforeprint", () => { printing = true; draw(width = PAPER, true); });
  addEventListener("afterprint", () => { printing = false; width = 0; follow(); });
  new ResizeObserver(() => requestAnimationFrame(follow)).observe(element);
  follow();
}

// The view box lets the printer scale a drawing to whatever margins it has.
async function plot(element, traces, view, options = {}) {
  await Plotly.react(element, traces, view, { ...PLOT, responsive: false, ...options });
  for (const layer of element.querySelectorAll(".main-svg")) layer.setAttribute("viewBox", `0 0 ${view.width} ${view.height}`);
}

// Plotly would take a swipe for a drag. Kept from it, a swipe scrolls the page, and a tap still arrives as a click.
addEventListener("touchstart", (event) => event.target.closest(".js-plotly-plot") && event.stopPropagation(), true);

function layout(own) {
  return {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
    hoverlabel: { bgcolor: "#fff", bordercolor: "#b6c2ce", font: { color: INK, size: 13 }, align: "left" },
    hovermode: "closest",
    ...own,
  };
}
