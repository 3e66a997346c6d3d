// One picture from above, in the host's frame: x to the right, y up.

const DEVIATIONS = 2; // of the ellipses
const MARGIN = 1.35; // of the view, over what it has to show
const LEAST_VIEW = 5; // host lengths
const FARTHEST_STOP = 8; // host lengths of the way to stop that widen the view
const VERTICES_IN_VIEW = 4; // all of a box, but not all of a guard rail
const view = { centre: [0, 0], size: [80, 40] }; // m

function outlineOf(object) {
  const [[x, y]] = metres(object.at);
  const [cos, sin] = [Math.cos(object.heading), Math.sin(object.heading)];
  return metres(object.outline).map(([along, across]) => [x + cos * along - sin * across, y + sin * along + cos * across]);
}

function extent(points, axis) {
  const values = points.map((point) => point[axis]);
  return [Math.min(...values), Math.max(...values)];
}

// The host's path as far as its leading end gets before it can stand.
function wayToStop(host) {
  const path = metres(host.path);
  const [rear, front] = extent(metres(host.outline), 0);
  const way = [path[0]];
  let left = host.stopping + (path[1][0] < 0 ? -rear : front);
  for (let k = 1; k < path.length && left > 0 && host.stopping; k++) {
    const step = [0, 1].map((axis) => path[k][axis] - path[k - 1][axis]);
    const length = Math.hypot(...step);
    if (!length) break;
    const share = k === path.length - 1 ? left / length : Math.min(left / length, 1);
    way.push([0, 1].map((axis) => path[k - 1][axis] + share * step[axis]));
    left -= length;
  }
  return way;
}

// Takes in the host, its way to stop and the object. The view then stays, so that frames can be compared.
function fitView(picture, object) {
  if (!picture.host) return;
  const host = metres(picture.host.outline);
  const [rear, front] = extent(host, 0);
  const nearestFirst = (object ? outlineOf(object) : []).sort((one, other) => Math.hypot(...one) - Math.hypot(...other));
  const bodies = [...host, ...nearestFirst.slice(0, VERTICES_IN_VIEW)];
  const reach = Math.max(FARTHEST_STOP * (front - rear), ...bodies.map((point) => Math.hypot(...point)));
  const stop = wayToStop(picture.host).at(-1);
  const points = [...bodies, stop.map((value) => value * Math.min(1, reach / Math.hypot(...stop)))];
  const ranges = [0, 1].map((axis) => extent(points, axis));
  view.centre = ranges.map(([low, high]) => (low + high) / 2);
  view.size = ranges.map(([low, high]) => MARGIN * (high - low));
  view.size[0] = Math.max(view.size[0], LEAST_VIEW * (front - rear));
}

function drawPrediction(group, prediction, shade, lens, opacity) {
  const paths = prediction.paths.map((path) => metres(path).map(lens.at));
  for (const path of paths) line(group, path, shade, 1.3, DASHED);
  metres(prediction.major).forEach(([x, y], k) => {
    const [cx, cy] = paths[0][k];
    const rx = DEVIATIONS * lens.scale * Math.hypot(x, y);
    const ry = (DEVIATIONS * lens.scale * prediction.minor[k]) / 100;
    const transform = `rotate(${(-180 * Math.atan2(y, x)) / Math.PI} ${cx} ${cy})`;
    draw(group, "ellipse", { cx, cy, rx, ry, transform, fill: "none", stroke: color(shade), opacity });
  });
}

function drawObject(svg, object, selected, lens) {
  const shade = STAGES[object.stage] ?? (object.contact ? "risky" : "harmless");
  const group = draw(svg, "g", { class: selected ? "object selected" : "object", "data-id": object.id });
  const outline = outlineOf(object).map(lens.at);
  draw(group, "title", {}, `${object.name}: ${FOLLOWED} ${chance(object[data.criterion])}`);
  if (object.prediction) drawPrediction(group, object.prediction, shade, lens, selected ? 0.7 : 0.25);
  const remembered = object.flags.includes("remembered");
  const edge = { stroke: color(selected ? "ink" : shade), "stroke-width": 1.5, "stroke-linejoin": "round" };
  const body = { points: outline.join(" "), fill: color(shade), "fill-opacity": remembered ? 0.2 : 0.85 };
  draw(group, "polygon", { ...body, ...edge, ...(remembered ? DASHED : {}) });
  const [left, right] = extent(outline, 0);
  const [top, bottom] = extent(outline, 1);
  const middle = { cx: (left + right) / 2, cy: (top + bottom) / 2 };
  const tiny = Math.max(right - left, bottom - top) < 6; // pixels
  if (tiny) draw(group, "circle", { ...middle, r: 4, fill: color(shade), ...edge });
  if (!selected) return;
  if (object.contact && !tiny) {
    const [cx, cy] = lens.at(metres(object.contact.cornerAt)[0]);
    draw(group, "circle", { class: "corner", cx, cy, r: 3, fill: color("corner"), stroke: color("paper") });
  }
  const belowHost = middle.cy > lens.at([0, 0])[1] + 10;
  const place = { x: middle.cx, y: belowHost ? bottom + 16 : top - 8, "text-anchor": "middle" };
  draw(group, "text", { class: "label", ...place }, object.name);
}

function drawHost(svg, host, lens) {
  const outline = metres(host.outline);
  const [right, left] = extent(outline, 1);
  const [rear, front] = extent(outline, 0);
  line(svg, wayToStop(host).map(lens.at), "ink", lens.scale * (left - right), { class: "stopping", opacity: 0.12 });
  line(svg, metres(host.path).map(lens.at), "ink", 1.2, DASHED);
  draw(svg, "polygon", { class: "host", points: outline.map(lens.at).join(" "), fill: color("ink") });
  const along = (share) => rear + share * (front - rear);
  const across = (share) => right + share * (left - right);
  line(svg, [[along(0.65), across(0.2)], [along(0.85), across(0.5)], [along(0.65), across(0.8)]].map(lens.at), "paper", 1.5);
}

function drawAbove(picture, selected) {
  const svg = byId("above");
  const [width, height] = [svg.clientWidth, svg.clientHeight];
  const scale = Math.min(width / view.size[0], height / view.size[1]) * 2 ** Number(byId("zoom").value);
  const at = ([x, y]) => [width / 2 + scale * (x - view.centre[0]), height / 2 - scale * (y - view.centre[1])];
  svg.replaceChildren();
  if (!picture.host) {
    draw(svg, "text", { x: width / 2, y: height / 2, "text-anchor": "middle", "font-size": 16 }, "The risk is unknown in this frame");
    return;
  }
  const half = width / scale / 2;
  for (const x of ticks(view.centre[0] - half, view.centre[0] + half, width / 60)) {
    const [pixel] = at([x, 0]);
    line(svg, [[pixel, 0], [pixel, height]], "rule", 1);
    if (pixel < width - 40) draw(svg, "text", { x: pixel + 3, y: height - 6 }, `${x} m`);
  }
  drawHost(svg, picture.host, { at, scale });
  const others = picture.objects.filter((object) => object !== selected).reverse();
  for (const object of others) drawObject(svg, object, false, { at, scale });
  if (selected) drawObject(svg, selected, true, { at, scale });
}
