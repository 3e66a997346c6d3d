// The report. Whatever comes from the bag is set as text, never as markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PARTS = [["body", "#1c2430"], ["front left", "#0072b2"], ["front right", "#009e73"], ["rear left", "#e69f00"], ["rear right", "#cc79a7"]];
const state = { picture: 0, id: null, timer: null, drive: null, cursor: null };

const chance = (p) => (p === null ? "unknown" : p >= 1e-6 && p < 1e-3 ? p.toExponential(1) : p.toFixed(3));
const pairs = (flat) => flat.filter((_, k) => k % 2 === 0).map((x, k) => [x / 100, flat[2 * k + 1] / 100]);
const chosen = (picture) => picture.objects.find((object) => object.id === state.id) || picture.objects[0];

function add(parent, tag, text) {
  const node = parent.appendChild(document.createElement(tag));
  node.textContent = text;
  return node;
}

function drawDrive() {
  const svg = byId("drive"), end = Math.max(...data.spans.map((span) => span[1]), 0);
  const scales = chart(svg, end + Math.max(end / Math.max(data.spans.length - 1, 1), 0.01), 1, "time [s]", "probability of a collision");
  const shapes = { "#c9c2d6": "", "#9cc3e4": "", "#0b5394": "", "#d62222": "" };
  const bar = (color, from, to, top, bottom) => {
    shapes[color] += `M${scales.x(from)} ${top}h${Math.max(scales.x(to) - scales.x(from), 1)}V${bottom}H${scales.x(from)}Z`;
  };
  data.spans.forEach(([begin, last, whole, soon, doubtful, alarm], k) => {
    const next = k + 1 < data.spans.length ? data.spans[k + 1][0] : scales.valueAt(svg.clientWidth - 12);
    const silent = k + 1 < data.spans.length && next - last > data.silence, until = silent ? last : next;
    if (doubtful || silent) bar("#c9c2d6", doubtful ? begin : last, next, scales.top, scales.bottom);
    if (whole > 0) bar("#9cc3e4", begin, until, scales.y(whole), scales.bottom);
    if (soon > 0) bar("#0b5394", begin, until, scales.y(soon), scales.bottom);
    if (alarm) bar("#d62222", begin, until, scales.top - 6, scales.top - 1);
  });
  for (const [fill, d] of Object.entries(shapes)) draw(svg, "path", { d, fill });
  state.drive = scales;
  state.cursor = draw(svg, "line", { y1: scales.top - 6, y2: scales.bottom + 3, stroke: "#e08a00", "stroke-width": 2 });
}

function drawAbove(picture) {
  const svg = byId("above"), width = svg.clientWidth, height = svg.clientHeight;
  const scale = (width / 80) * 2 ** Number(byId("zoom").value);
  const at = ([x, y]) => [0.3 * width + scale * x, 0.5 * height - scale * y];
  const pixels = (flat) => pairs(flat).map(at);
  svg.replaceChildren();
  for (const x of ticks((-0.3 * width) / scale, (0.7 * width) / scale, 10)) {
    line(svg, [[at([x, 0])[0], 0], [at([x, 0])[0], height]], "#e3e7ec", 1);
    draw(svg, "text", { x: at([x, 0])[0] + 3, y: height - 6 }, `${x} m`);
  }
  if (!picture.host) {
    draw(svg, "text", { x: width / 2, y: height / 2, "text-anchor": "middle", "font-size": 16 }, "The risk is unknown in this frame");
    return;
  }
  line(svg, pixels(picture.hostPath), "#1c2430", 1.2, { "stroke-dasharray": "4 3" });
  draw(svg, "polygon", { points: pixels(picture.host).join(" "), fill: "#1c2430" });
  for (const object of [...picture.objects].reverse()) {
    const color = riskColor(object.probability), selected = object === chosen(picture);
    const group = draw(svg, "g", { class: "object" });
    group.addEventListener("click", () => show(state.picture, object.id));
    draw(group, "title", {}, `${object.class} ${object.id}: ${chance(object.probability)}`);
    for (const path of object.paths) line(group, pixels(path), color, 1.2, { "stroke-dasharray": "4 3" });
    if (object.major && (selected || object.curves)) {
      pairs(object.major).forEach(([x, y], k) => {
        const [cx, cy] = pixels(object.paths[0])[k], transform = `rotate(${(-180 * Math.atan2(y, x)) / Math.PI} ${cx} ${cy})`;
        const radii = { rx: 2 * scale * Math.hypot(x, y), ry: (2 * scale * object.minor[k]) / 100 };
        draw(group, "ellipse", { cx, cy, ...radii, transform, fill: "none", stroke: color, opacity: selected ? 0.7 : 0.25 });
      });
    }
    const outline = { stroke: selected ? "#1c2430" : color, "stroke-width": 1.5, "stroke-linejoin": "round" };
    draw(group, "polygon", { points: pixels(object.box).join(" "), fill: color, "fill-opacity": 0.75, ...outline });
    if (object.cornerAt && (selected || object.probability >= 0.01)) {
      const [cx, cy] = pixels(object.cornerAt)[0];
      draw(group, "circle", { cx, cy, r: 4, fill: "#b400c8", stroke: "#fff" });
    }
  }
}

function drawCurves(picture, object) {
  const curves = object?.curves ? object.curves.map((part) => part.map((value) => (value * object.probability) / 1000)) : [];
  const step = picture.horizon / ((curves[0]?.length ?? 2) - 1);
  const rates = curves.map((part) => part.slice(1).map((value, k) => [(k + 0.5) * step, value / step]));
  const sums = curves.map((part) => { let sum = 0; return part.map((value, k) => [k * step, (sum += value)]); });
  for (const [id, series, label] of [["intensity", rates, "entry intensity [1/s]"], ["probability", sums, "probability of contact by then"]]) {
    const highest = Math.max(0, ...series.flat().map((point) => point[1])) || 1;
    const scales = chart(byId(id), picture.horizon, highest * 1.05, "time ahead [s]", label);
    series.forEach((points, part) => line(byId(id), points.map(([x, y]) => [scales.x(x), scales.y(y)]), PARTS[part][1], part ? 1.3 : 2.6));
  }
}

function describe(object) {
  if (!object) return "No object to show.";
  const start = `${object.class}, probability ${chance(object.probability)}`;
  if (!object.corner) return `${start}.`;
  const curves = object.curves ? "" : " Curves are kept only for the riskiest objects of a frame.";
  return `${start}, contact in ${object.contact.toFixed(2)} s, riskiest corner ${object.corner.replace("_", " ")}.${curves}`;
}

function show(index, id = state.id) {
  Object.assign(state, { picture: index, id });
  const picture = data.pictures[index], object = chosen(picture), x = state.drive.x(picture.time);
  byId("slider").value = index;
  state.cursor.setAttribute("x1", x);
  state.cursor.setAttribute("x2", x);
  const status = picture.status === "ok" ? "" : ` (${picture.status}: ${picture.detail})`;
  byId("moment").textContent = `${picture.time.toFixed(2)} s: probability ${chance(picture.probability)}${picture.alarm ? ", alarm" : ""}${status}`;
  byId("moment").className = picture.alarm ? "alarmed" : "";
  byId("object").replaceChildren(...picture.objects.map((one) => new Option(`${one.id} (${chance(one.probability)})`, one.id, false, one === object)));
  byId("about").textContent = describe(object);
  byId("encounters").tBodies[0].childNodes.forEach((row, k) => {
    row.className = data.encounters[k].picture === index && data.encounters[k].id === object?.id ? "chosen" : "";
  });
  drawAbove(picture);
  drawCurves(picture, object);
}

function play(on) {
  clearInterval(state.timer);
  const last = data.pictures.length - 1;
  if (on && state.picture === last) show(0);
  state.timer = on ? setInterval(() => (state.picture < last ? show(state.picture + 1) : play(false)), 100) : null;
  byId("play").textContent = on ? "Pause" : "Play";
}

function listEncounters() {
  const table = byId("encounters"), listed = data.encounters.length;
  byId("count").textContent = listed
    ? `${listed} of ${data.encounterCount}, riskiest first. Choose one to see its peak.`
    : "In the frames that were assessed, no object reached a probability of 0.01.";
  table.hidden = !listed;
  for (const text of data.head) add(table.tHead.rows[0], "th", text);
  for (const encounter of data.encounters) {
    const row = table.tBodies[0].insertRow();
    for (const text of encounter.row) add(row, "td", text ?? "-");
    row.tabIndex = 0;
    row.addEventListener("click", () => {
      show(encounter.picture, encounter.id);
      byId("moment").scrollIntoView({ block: "nearest" });
    });
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
}

function start() {
  document.title = `Collision risk in ${data.name}`;
  byId("name").textContent = data.name;
  for (const id of ["facts", "caveats"]) for (const text of data[id]) add(byId(id), "li", text);
  for (const [name, color] of PARTS) add(byId("parts"), "span", name).style.setProperty("--color", color);
  byId("legend").textContent = "The host is black and faces right. Dashed: predicted paths. Ellipses: two deviations of position. "
    + `Purple: the riskiest corner. At most ${data.mostObjects} objects are drawn.`;
  listEncounters();
  drawDrive();
  if (!data.pictures.length) return;
  byId("slider").max = data.pictures.length - 1;
  byId("slider").addEventListener("input", (event) => show(Number(event.target.value)));
  byId("zoom").addEventListener("input", () => show(state.picture));
  byId("object").addEventListener("change", (event) => show(state.picture, event.target.value));
  byId("play").addEventListener("click", () => play(!state.timer));
  byId("drive").addEventListener("click", (event) => {
    const time = state.drive.valueAt(event.clientX - byId("drive").getBoundingClientRect().left);
    const distances = data.pictures.map((picture) => Math.abs(picture.time - time));
    show(distances.indexOf(Math.min(...distances)));
  });
  addEventListener("resize", () => { drawDrive(); show(state.picture); });
  show(data.encounters[0]?.picture ?? 0, data.encounters[0]?.id);
}

start();
