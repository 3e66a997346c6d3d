"use strict";
// Drawing in SVG, with no knowledge of the report's data.

function draw(parent, tag, attributes = {}, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function ticks(low, high, most) {
  const rough = (high - low) / most, power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const found = [];
  for (let k = Math.ceil(low / step); k * step <= high + step * 1e-6; k++) found.push(Number((k * step).toPrecision(6)));
  return found;
}

// Clears the picture, draws a grid, and returns the scales.
function chart(svg, xHigh, yHigh, xLabel, yLabel) {
  svg.replaceChildren();
  const left = 52, right = svg.clientWidth - 12, top = 20, bottom = svg.clientHeight - 30;
  const x = (value) => left + (value / xHigh) * (right - left);
  const y = (value) => bottom - (value / yHigh) * (bottom - top);
  for (const value of ticks(0, xHigh, Math.max(2, (right - left) / 70))) {
    draw(svg, "line", { x1: x(value), x2: x(value), y1: top, y2: bottom, stroke: "#e3e7ec" });
    draw(svg, "text", { x: x(value), y: bottom + 13, "text-anchor": "middle" }, value);
  }
  for (const value of ticks(0, yHigh, 4)) {
    draw(svg, "line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke: "#e3e7ec" });
    draw(svg, "text", { x: left - 6, y: y(value) + 4, "text-anchor": "end" }, value);
  }
  draw(svg, "text", { x: right, y: bottom + 26, "text-anchor": "end" }, xLabel);
  draw(svg, "text", { x: left, y: 10 }, yLabel);
  return { x, y, top, bottom, valueAt: (pixel) => ((pixel - left) / (right - left)) * xHigh };
}

function line(svg, points, stroke, width, more = {}) {
  return draw(svg, "polyline", { points: points.join(" "), fill: "none", stroke, "stroke-width": width, ...more });
}

// Grey-blue at 0, through yellow, to red: as the markers in RViz.
function riskColor(probability) {
  const [from, to, share] = probability < 0.2
    ? [[115, 153, 191], [240, 180, 20], probability / 0.2]
    : [[240, 180, 20], [220, 25, 25], Math.min((probability - 0.2) / 0.6, 1)];
  return `rgb(${from.map((value, k) => Math.round(value + share * (to[k] - value)))})`;
}
