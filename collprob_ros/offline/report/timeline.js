// The risk over the recording, in a stretch that can be zoomed and panned.

const SHORTEST_STRETCH = 1; // s
const DRAG_PIXELS = 6; // a shorter drag is a click
const timeline = { range: [0, 1], scales: null, cursor: null, clock: 0 };

// For each column of pixels, the worst of the spans that touch it.
function columnsOf(scales) {
  const [from, to] = timeline.range;
  const { spans } = recording;
  const columns = Array.from({ length: scales.right + 1 }, () => ({ probability: 0, followed: 0, stage: 0, doubtful: 0 }));
  const raise = (begin, end, values) => {
    const first = Math.max(Math.round(scales.x(begin)), scales.left);
    const last = Math.min(Math.max(Math.round(scales.x(end)) - 1, first), scales.right);
    for (let x = first; x <= last; x++) {
      for (const name in columns[x]) columns[x][name] = Math.max(columns[x][name], values[name] ?? 0);
    }
  };
  for (let k = lastUpTo(spans, "begin", from); k < spans.length && spans[k].begin <= to; k++) {
    const next = spans[k + 1];
    if (spans[k].until > from) raise(spans[k].begin, spans[k].until, spans[k]);
    const paused = next && next.begin > spans[k].until && runAt(next.begin) === runAt(spans[k].end);
    if (paused) raise(spans[k].until, next.begin, { doubtful: 1 });
  }
  return columns;
}

// A single run is labelled in its own time. Several are labelled by name, where there is room.
function timelineAxis() {
  const [first, last] = timeline.range.map(runAt);
  if (first !== last) return { xLabel: "all runs, end to end [s]" };
  return { xLabel: [runName(first), "time [s]"].filter(Boolean).join(": "), xShift: first.time - first.clock };
}

function drawRuns(scales) {
  data.runs.forEach((run, k) => {
    const x = scales.x(run.clock);
    const room = Math.min(scales.x(data.runs[k + 1]?.clock ?? recording.end), scales.right) - x;
    if (data.runs.length === 1 || x < scales.left || room < 12) return;
    line(scales.svg, [[x, 0], [x, scales.bottom]], "harmless", 1);
    const label = draw(scales.svg, "text", { x: x + 3, y: 8, "font-size": 10 }, runName(run));
    if (label.getComputedTextLength() > room - 6) label.remove();
  });
}

function drawTimeline() {
  const scales = chart(byId("drive"), { xRange: timeline.range, yHigh: 1, ...timelineAxis() });
  const columns = columnsOf(scales);
  const fill = (shade, extent, width = 1) => {
    const bars = columns.map((column, x) => {
      const [top, bottom] = extent(column) || [];
      return top < bottom ? `M${x} ${top}h${width}V${bottom}h${-width}Z` : "";
    });
    draw(scales.svg, "path", { class: shade, d: bars.join(""), fill: color(shade), "shape-rendering": "crispEdges" });
  };
  const band = [scales.top - 9, scales.top - 2];
  fill("unknown", (column) => column.doubtful && [scales.top - 2, scales.bottom]);
  fill("whole", (column) => [scales.y(column.probability), scales.bottom]);
  fill("followed", (column) => [scales.y(column.followed), scales.bottom]);
  fill("warning", (column) => column.stage === 1 && band, 3);
  fill("brake", (column) => column.stage === 2 && band, 3);
  curve(scales, timeline.range.map((clock) => [clock, data.threshold]), "warning", 1.2, DASHED);
  drawRuns(scales);
  timeline.scales = scales;
  timeline.cursor = line(scales.svg, [[0, scales.top - 11], [0, scales.bottom + 4]], "ink", 2, { id: "cursor" });
  placeCursor();
}

function placeCursor() {
  const [from, to] = timeline.range;
  timeline.cursor.setAttribute("transform", `translate(${timeline.scales.x(timeline.clock)})`);
  timeline.cursor.setAttribute("visibility", from <= timeline.clock && timeline.clock <= to ? "visible" : "hidden");
}

function showStretch(from, to) {
  const length = Math.min(Math.max(to - from, SHORTEST_STRETCH), recording.end);
  const begin = clamp((from + to - length) / 2, 0, recording.end - length);
  timeline.range = [begin, begin + length];
  drawTimeline();
}

// A zoomed timeline follows the cursor.
function moveCursor(clock) {
  const [from, to] = timeline.range;
  timeline.clock = clock;
  if (clock < from || clock > to) showStretch(clock - (to - from) / 2, clock + (to - from) / 2);
  else placeCursor();
}

function zoomTimeline(factor) {
  const half = (factor * (timeline.range[1] - timeline.range[0])) / 2;
  showStretch(timeline.clock - half, timeline.clock + half);
}

function turnWheel(event) {
  const [from, to] = timeline.range;
  const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
  if (!event.ctrlKey && !sideways) return; // the page scrolls
  event.preventDefault();
  if (event.ctrlKey) {
    const pivot = timeline.scales.valueAt(event);
    const factor = 2 ** clamp(event.deltaY / 100, -1, 1);
    showStretch(pivot + factor * (from - pivot), pivot + factor * (to - pivot));
  } else {
    const shift = ((event.deltaX || event.deltaY) / byId("drive").clientWidth) * (to - from);
    showStretch(from + shift, to + shift);
  }
}

// `choose` gets the clock of a click, and the seconds that a finger's width covers.
function startTimeline(choose) {
  const svg = byId("drive");
  let press = null;
  const dragged = (event) => Math.abs(event.clientX - press.clientX) >= DRAG_PIXELS;
  const stretchTo = (event) => [press, event].map(timeline.scales.valueAt).sort((one, other) => one - other);
  const endDrag = () => {
    byId("selection")?.remove();
    press = null;
  };
  svg.addEventListener("pointerdown", (event) => {
    press = event;
    svg.setPointerCapture(event.pointerId);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!press || !dragged(event)) return;
    const [left, right] = stretchTo(event).map(timeline.scales.x);
    byId("selection")?.remove();
    draw(svg, "rect", { id: "selection", x: left, width: right - left, height: "100%", fill: color("risky"), opacity: 0.25 });
  });
  svg.addEventListener("pointerup", (event) => {
    const reach = (DRAG_PIXELS * (timeline.range[1] - timeline.range[0])) / svg.clientWidth;
    if (press && dragged(event)) showStretch(...stretchTo(event));
    else if (press) choose(timeline.scales.valueAt(event), reach);
    endDrag();
  });
  svg.addEventListener("pointercancel", endDrag);
  svg.addEventListener("wheel", turnWheel, { passive: false });
  byId("closer").addEventListener("click", () => zoomTimeline(1 / 3));
  byId("wider").addEventListener("click", () => zoomTimeline(3));
  byId("all").addEventListener("click", () => showStretch(0, recording.end));
  addKey(byId("drive-key"), [
    [FOLLOWED, "followed"],
    [WHOLE, "whole"],
    [`warning (threshold ${data.threshold})`, "warning"],
    ["brake", "brake"],
    ["unknown or degraded", "unknown"],
  ]);
  showStretch(0, recording.end);
}
