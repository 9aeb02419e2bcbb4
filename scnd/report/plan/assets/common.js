// What the map, the charts and the tables share.
"use strict";

const INK = "#17293b", SOFT = "#5a6b7c", LINE = "#e8edf2";
const PALETTE = [
  "#1f6fb2", "#e8912d", "#2a9d8f", "#8a63b8", "#d1584f", "#7fb7df", "#a3a847", "#8795a3",
  "#8c5a3c", "#e39ac1", "#17293b", "#ecd06f",
];
const PLOT = { displayModeBar: false, responsive: true, showTips: false };

// Plotly reads tags and entities in every label, so every name passes through here.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const clipped = (text, most) => ([...text].length > most ? [...text].slice(0, most - 1).join("") + "…" : text);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const greatest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const dataIn = (element) => JSON.parse(element.querySelector("script").textContent);

const WHOLE = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const SMALL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 4 });
const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const amount = (value) => (value === null ? "" : (Math.abs(value) >= 1000 ? WHOLE : SMALL).format(value));
const percent = (value) => `${+(100 * value).toFixed(1)} %`;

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
