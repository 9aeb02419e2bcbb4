// The network's data, what the reader has chosen of it, and the lanes that follow from that choice.
"use strict";

const network = JSON.parse(document.getElementById("map-data").textContent);
const { sites } = network;
const ROLES = {
  customer: { name: "Customer", color: "#52657a", symbol: "circle" },
  terminal: { name: "Terminal", color: "#2a9d8f", symbol: "circle" },
  supplier: { name: "Supplier", color: "#8a63b8", symbol: "triangle-up", size: 14 },
  public_warehouse: { name: "Public warehouse", color: "#2a9d8f", symbol: "diamond", size: 14 },
  warehouse: { name: "Warehouse", color: "#1f6fb2", symbol: "diamond", size: 14 },
  hub: { name: "Hub", color: "#1f6fb2", symbol: "diamond", size: 16 },
  plant: { name: "Plant", color: "#e07b12", symbol: "square", size: 15 },
};

// -1 stands for all periods, all products and no site. The measure sets the widths of lanes.
const choice = { period: -1, product: -1, site: -1, measure: "quantity" };

function choose(change) {
  Object.assign(choice, change);
  if (choice.product >= 0 && !network.productsByPeriod) choice.period = -1;
  document.dispatchEvent(new CustomEvent("choice", { detail: change }));
}

const isFacility = (site) => Boolean(ROLES[site.role].size);
// In layers, a site's lanes may end at a mark that stands for it, or for its group.
const arrival = (index) => sites[index].into ?? index;
const inPeriod = (amounts) => (choice.period < 0 ? sum(amounts) : amounts[choice.period]);
const by = (mode) => (network.modes[mode] ? ` by ${network.modes[mode]}` : "");
const far = (distance) => `${amount(distance)} ${network.distanceUnit}`;
const during = () => (choice.period < 0 ? network.span : `in period ${network.periods[choice.period]}`);
const ofProduct = () => (choice.product < 0 ? "" : ` of ${network.products[choice.product]}`);
const costPerUnit = ({ served }) => (served?.[0] ? served[1] / served[0] : null);

// The lanes that carry the chosen product, with their amounts in the chosen period, which may be 0.
function lanesOfProduct() {
  return network.lanes.flatMap(([origin, destination, quantities, mode, costs, distance, parts]) => {
    if (choice.product >= 0) {
      parts = parts.filter(([product]) => product === choice.product);
      if (!parts.length) return [];
      [[, quantities, costs]] = parts;
    }
    const quantity = inPeriod(quantities), peak = { quantity: greatest(quantities), cost: greatest(costs) };
    return { origin, destination, mode, distance, parts, quantity, cost: inPeriod(costs), peak };
  });
}

// Lanes with the same key as one, the busiest first. Its distance is the mean by units.
function merged(lanes, keyOf) {
  return [...Map.groupBy(lanes, keyOf).values()].map((some) => {
    if (some.length === 1) return some[0];
    const total = (value) => sum(some.map(value)), quantity = total((lane) => lane.quantity);
    const known = some.every((lane) => lane.distance !== null);
    return {
      ...some[0], quantity, cost: total((lane) => lane.cost),
      distance: known ? total((lane) => lane.distance * lane.quantity) / quantity : null,
      peak: { quantity: total((lane) => lane.peak.quantity), cost: total((lane) => lane.peak.cost) },
    };
  }).sort((a, b) => b.quantity - a.quantity);
}

function statusLines(site) {
  if (!site.open) return [];
  const today = site.stands ? ["Stands today"] : [], shut = site.shut ?? "Not open";
  if (choice.period >= 0) return [...today, site.open[choice.period] ?? shut];
  if (site.open.every((note) => note === site.open[0])) return [...today, site.open[0] ?? shut];
  const changes = site.open.map((note, at) =>
    (at ? note === site.open[at - 1] : !note && !site.stands) ? null : `From period ${network.periods[at]}: ${note ?? shut}`);
  return [...today, ...changes.filter(Boolean)];
}

// A customer may have a facility's name, so a table's heading says which of the two is meant.
const siteNamed = (() => {
  const keys = new Map(), customers = new Map();
  sites.forEach((site, index) => {
    if (site.group || "of" in site) return;
    keys.set(site.key ?? site.name, index);
    if (!isFacility(site)) customers.set(site.name, index);
  });
  return (name, isCustomer) => (isCustomer ? customers.get(name) : undefined) ?? keys.get(name);
})();
