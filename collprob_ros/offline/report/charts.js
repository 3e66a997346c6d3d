"use strict";
// Elements and charts, with no knowledge of the report's data. Text is only ever set as text.

const byId = (id) => document.getElementById(id);
const color = (name) => `var(--${name})`;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const DASHED = { "stroke-dasharray": "4 3" };

function add(parent, tag, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

function addKey(parent, entries) {
  for (const [name, shade] of entries) add(parent, "span", name).style.setProperty("--color", color(shade));
}

function draw(parent, tag, attributes = {}, text) {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function line(parent, points, shade, width, more = {}) {
  const style = { fill: "none", stroke: color(shade), "stroke-width": width, "stroke-linejoin": "round" };
  return draw(parent, "polyline", { points: points.join(" "), ...style, ...more });
}

// Round values from low to high, at most about `most` of them.
function ticks(low, high, most) {
  const slack = 1e-6;
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * (1 - slack));
  const found = [];
  for (let k = Math.ceil(low / step); k * step <= high + step * slack; k++) found.push(Number((k * step).toPrecision(14)));
  return found;
}

// Clears the picture, draws a grid, and returns the scales. `title` is a list of [text, shade].
// Without `xLabel` the chart shares the axis of one below it. `xShift` is added to the x axis's numbers.
function chart(svg, { xRange: [xLow, xHigh], yHigh, title = [], xLabel, xShift = 0 }) {
  svg.replaceChildren();
  const left = 36;
  const right = svg.clientWidth - 8;
  const top = 20;
  const bottom = svg.clientHeight - (xLabel ? 20 : 6);
  const x = (value) => left + ((value - xLow) / (xHigh - xLow)) * (right - left);
  const y = (value) => bottom - (value / yHigh) * (bottom - top);
  const label = xLabel && draw(svg, "text", { x: right, y: bottom + 15, "text-anchor": "end" }, xLabel);
  const labelStart = label ? right - label.getComputedTextLength() : right;
  for (const value of ticks(xLow + xShift, xHigh + xShift, Math.max(3, (right - left) / 70))) {
    const at = x(value - xShift);
    line(svg, [[at, top], [at, bottom]], "rule", 1);
    if (label && at < labelStart - 20) draw(svg, "text", { x: at, y: bottom + 15, "text-anchor": "middle" }, value);
  }
  for (const value of ticks(0, yHigh, Math.max(2.5, (bottom - top) / 28))) {
    line(svg, [[left, y(value)], [right, y(value)]], "rule", 1);
    draw(svg, "text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, value);
  }
  const heading = draw(svg, "text", { x: left, y: 13 });
  title.forEach(([text, shade], k) => {
    if (shade) draw(heading, "tspan", { dx: k ? 10 : 0, fill: color(shade), "font-weight": 700 }, "━ ");
    draw(heading, "tspan", {}, text);
  });
  const valueAt = (event) => {
    const share = (event.clientX - svg.getBoundingClientRect().left - left) / (right - left);
    return xLow + clamp(share, 0, 1) * (xHigh - xLow);
  };
  return { svg, x, y, left, right, top, bottom, valueAt };
}

// A line through [x, y] values, broken where y is not known. A value on its own is a dot.
function curve(scales, values, shade, width, more = {}) {
  const pieces = [[]];
  for (const [x, y] of values) {
    if (y === null || y === undefined) pieces.push([]);
    else pieces.at(-1).push([scales.x(x), Math.max(scales.y(y), scales.top)]);
  }
  for (const piece of pieces.filter((points) => points.length)) {
    const dot = piece.length === 1;
    line(scales.svg, dot ? [piece[0], piece[0]] : piece, shade, dot ? 2 * width : width, { "stroke-linecap": "round", ...more });
  }
}

// The place of the last item whose key is at most `value`, or 0.
function lastUpTo(items, key, value) {
  let low = 0;
  let high = items.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (items[middle][key] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
