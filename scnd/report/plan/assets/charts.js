// Draws what charts.py describes. Labels stand at numbered ticks, so that none is read as a number or a date.
"use strict";
{
  const positions = (labels) => labels.map((_, at) => at);
  const values = { gridcolor: LINE, zerolinecolor: "#b6c2ce", color: SOFT, automargin: true, fixedrange: true };
  const shortened = (labels, width) => labels.map(shortener(labels, width < 480 ? 24 : width < 640 ? 30 : 44));
  const named = (labels, every = 1) => ({
    tickvals: positions(labels).filter((at) => at % every === 0),
    ticktext: labels.filter((_, at) => at % every === 0).map(plain),
    range: [-0.5, labels.length - 0.5], ticklabelstandoff: 6,
    showgrid: false, zeroline: false, automargin: true, fixedrange: true,
  });
  const across = (labels, width) => named(shortened(labels, 0), Math.ceil(labels.length / Math.min(24, width / 22)));
  const downwards = (labels, width) => ({ ...named(shortened(labels, width)), range: [labels.length - 0.5, -0.5] });
  const hover = (labels, series, format = amount) => ({
    name: plain(series.short), hoverinfo: "text",
    hovertext: series.values.map((value, at) => `<b>${plain(labels[at])}</b><br>${plain(series.name)}: ${format(value)}`),
  });

  // A kind of cost has one colour in every chart.
  const figures = [...document.querySelectorAll("figure")].map((figure) => [figure, dataIn(figure)]);
  const kinds = figures.find(([, chart]) => chart.coloured)?.[1].labels ?? [];
  const colour = (name, at) => PALETTE[(kinds.includes(name) ? kinds.indexOf(name) : at) % PALETTE.length];
  const fullness = (share) => (share >= 0.99 ? "#e8912d" : PALETTE[0]);

  function ranking({ labels, bars, notes, share, coloured }, width) {
    const ends = labels.map((_, at) => sum(bars.map((bar) => bar.values[at])));
    const traces = bars.map((bar, at) => ({
      type: "bar", orientation: "h", x: bar.values, y: positions(labels),
      marker: { color: share ? bar.values.map(fullness) : coloured ? labels.map(colour) : colour(bar.name, at) },
      ...hover(labels, bar, share ? percent : amount),
    }));
    const room = 14 + greatest(notes.map((note) => textWidth(note)));
    const inner = width - 30 - greatest(shortened(labels, width).map((label) => textWidth(label)));
    const end = ((share ? 1 : greatest(ends.map(Math.abs))) || 1) / Math.max(0.3, 1 - room / inner);
    const quarters = width < 480 ? [0, 0.5, 1] : [0, 0.25, 0.5, 0.75, 1];
    const percents = share ? { tickvals: quarters, ticktext: quarters.map(percent) } : {};
    return [traces, {
      height: 52 + labels.length * (labels.length > 8 ? 22 : 36) + (bars.length > 1 ? 12 + 19 * Math.ceil(150 * bars.length / width) : 0),
      margin: { l: 8, r: 8, t: 8, b: 28 }, barmode: "stack", bargap: 0.3, showlegend: bars.length > 1,
      xaxis: { ...values, range: [Math.min(0, ...ends), end], ...percents }, yaxis: downwards(labels, width),
      annotations: notes.map((note, y) => ({
        text: plain(note), x: Math.max(0, ends[y]), y, xanchor: "left", xshift: 3, showarrow: false, font: { color: SOFT },
      })),
    }];
  }

  function columns({ labels, bars, lines }, width) {
    const x = positions(labels), areCosts = bars.every(({ name }) => kinds.includes(name));
    const traces = [
      ...bars.map((bar, at) => ({
        type: "bar", x, y: bar.values, marker: { color: colour(areCosts ? bar.name : null, at) }, ...hover(labels, bar),
      })),
      ...lines.map((line) => ({
        mode: "lines+markers", x, y: line.values, line: { color: INK, width: 2 }, ...hover(labels, line),
      })),
    ];
    const axes = { xaxis: across(labels, width), yaxis: { ...values, rangemode: "tozero" } };
    return [traces, { height: 300, barmode: "relative", bargap: 0.35, showlegend: true, ...axes }];
  }

  function grid({ rows, labels, cells, share }, width) {
    const brief = (value) => (share ? `${Math.round(100 * value)} %` : SHORT.format(value));
    const text = (write) => cells.map((row, y) => row.map((value, x) => (value === null ? "" : write(value, x, y))));
    const shades = [[0, "#eef4fa"], [0.989, "#6fabd9"], [0.99, share ? "#f3b266" : "#6fabd9"], [1, share ? "#f3b266" : "#6fabd9"]];
    const trace = {
      type: "heatmap", z: cells, zmin: 0, zmax: share ? 1 : greatest(cells.flat()) || 1, colorscale: shades,
      showscale: false, xgap: 2, ygap: 2, hoverongaps: false, hoverinfo: "text",
      text: text(brief), texttemplate: (width - 120) / labels.length > 34 ? "%{text}" : "", textfont: { color: INK, size: 11 },
      hovertext: text((value, x, y) => `<b>${plain(rows[y])}</b><br>${plain(labels[x])}: ${(share ? percent : amount)(value)}`),
    };
    const height = 44 + rows.length * (rows.length > 8 ? 22 : 36), margin = { l: 8, r: 8, t: 8, b: 36 };
    const xaxis = { ...across(labels, width), ticks: "" }, yaxis = { ...downwards(rows, width), ticks: "" };
    return [[trace], { height: height + 12, margin, xaxis, yaxis }];
  }

  function steps({ seconds, lines }) {
    const traces = lines.map((line, at) => ({
      mode: "lines+markers", x: seconds, y: line.values, line: { shape: "hv", color: PALETTE[at], width: 2 },
      marker: { size: line.values.map((value, step) => (value === line.values[step - 1] ? 0 : 5)), line: { width: 0 }, opacity: 1 },
      ...hover(seconds.map((time) => `After ${time.toFixed(2)} s`), line),
    }));
    // First plans and bounds can be wildly off, and would flatten the rest.
    const last = lines.map((line) => line.values.at(-1)), low = Math.min(...last), high = Math.max(...last);
    const reach = Math.max(2 * (high - low), 0.15 * Math.abs(high)) || 1;
    const near = lines.flatMap((line) => line.values).filter((v) => v !== null && v > low - reach && v < high + reach);
    const bottom = Math.min(...near), top = Math.max(...near), pad = 0.1 * (top - bottom) || reach / 10;
    return [traces, {
      height: 300, showlegend: true,
      xaxis: { ...values, ticksuffix: " s" }, yaxis: { ...values, range: [bottom - pad, top + pad] },
    }];
  }

  for (const [figure, chart] of figures) figure.classList.toggle("wide", chart.kind === "grid" && chart.labels.length > 8);
  for (const [figure, chart] of figures) {
    const series = [...chart.bars ?? [], ...chart.lines ?? []], short = shortener(series.map(({ name }) => name), 30);
    for (const each of series) each.short = short(each.name);
    const element = figure.querySelector(".chart");
    atEveryWidth(element, (width) => {
      const [traces, own] = { ranking, columns, grid, steps }[chart.kind](chart, width);
      Plotly.purge(element); // a redrawn chart would keep the room that its legend took at another width
      plot(element, traces, layout({ ...own, width, dragmode: false }));
    });
  }
}
