// One object: its numbers now, its history, and the distribution of its time of contact.

const PARTS = [["body", "ink"], ["front left", "front-left"], ["front right", "front-right"], ["rear left", "rear-left"], ["rear right", "rear-right"]];
const HARDEST = 12; // m/s^2 at the top of the chart: more than tyres give
const HEADROOM = 1.08;
const past = { scales: null };

const spaced = (name) => name.replaceAll("_", " ");
const amount = (value, unit) => (value === null ? "unknown" : `${value.toFixed(1)} ${unit}`);

function describe(picture, object) {
  if (!object) return picture.objects.length ? "The chosen object is not in this frame." : "This frame has no object to show.";
  const sentences = [`Gap ${amount(object.gap, "m")}, speed ${amount(object.speed, "m/s")}; ${FOLLOWED}: ${chance(object[data.criterion])}.`];
  const { contact } = object;
  if (contact) {
    const side = contact.direction ? ` on the host's ${contact.direction}` : "";
    sentences.push(`If nobody reacts: probability ${chance(object.probability)}, in ${amount(contact.time, "s")}${side}, at ${amount(contact.speed, "m/s")}.`);
  }
  if (object.deceleration >= data.beyondBraking) sentences.push("Braking cannot avoid it.");
  else if (object.deceleration) sentences.push(`Required deceleration: ${amount(object.deceleration, "m/s²")}.`);
  if (object.belief !== null && object.belief < 1) sentences.push(`Belief in the track: ${chance(object.belief)}.`);
  return sentences.join(" ");
}

// A band behind each stretch of pictures for which `test` holds.
function drawBands(scales, samples, test, shade, extent, opacity) {
  const [top, bottom] = extent;
  const bands = samples.map((sample, k) => {
    const left = scales.x(sample.picture.clock);
    const next = samples[k + 1]?.picture;
    const follows = next?.number === sample.picture.number + 1;
    const right = follows ? scales.x(next.clock) : left + 2;
    return test(sample) ? `M${left} ${top}H${right}V${bottom}H${left}Z` : "";
  });
  draw(scales.svg, "path", { d: bands.join(""), fill: color(shade), opacity, "shape-rendering": "crispEdges" });
}

function describeFlags(samples) {
  const seen = samples.filter((sample) => sample.object);
  const flags = seen.flatMap((sample) => sample.object.flags);
  const counts = [...new Set(flags)].map((name) => `${spaced(name)} in ${flags.filter((flag) => flag === name).length}`);
  if (!seen.length) return "";
  if (!counts.length) return "Nothing about the object was repaired or assumed in this stretch.";
  return `Purple marks above the gap show flags on the object: ${counts.join(", ")} of ${seen.length} frames.`;
}

function drawHistory(range, ids, now) {
  const run = runAt(now.clock);
  const samples = picturesIn(range, run).map((picture) => ({ picture, object: objectIn(picture, ids) }));
  // A line breaks where another of the alarm's objects takes over.
  const ofObject = (name) =>
    samples.flatMap(({ picture, object }, k) => {
      const value = [picture.clock, object?.[name]];
      return object?.id === samples[k - 1]?.object?.id ? [value] : [[picture.clock, null], value];
    });
  const hostSpeeds = samples.map(({ picture }) => [picture.clock, picture.hostSpeed]);
  const highest = (...series) => HEADROOM * Math.max(1, ...series.flat().map(([, value]) => value ?? 0));
  const panel = (id, yHigh, title, series, xLabel) => {
    const scales = chart(byId(id), { xRange: range, yHigh, title, xLabel, xShift: run.time - run.clock });
    const whole = [scales.top, scales.bottom];
    drawBands(scales, samples, ({ picture }) => picture.status !== "ok", "unknown", whole, 0.6);
    for (const stage of [1, 2]) drawBands(scales, samples, ({ picture }) => picture.stage === stage, STAGES[stage], whole, 0.17);
    for (const values of series) curve(scales, ...values);
    line(scales.svg, whole.map((y) => [scales.x(now.clock), y]), "ink", 1.2);
    return scales;
  };

  const threshold = range.map((clock) => [clock, data.threshold]);
  const doubted = samples.some(({ object }) => object?.belief < 1);
  const key = [[FOLLOWED, "followed"], ["no reaction", "whole"], ["threshold", "warning"], ...(doubted ? [["belief", "harmless"]] : [])];
  panel("chances", 1, key, [
    [doubted ? ofObject("belief") : [], "harmless", 1.5],
    [ofObject("probability"), "whole", 2],
    [threshold, "warning", 1.2, { ...DASHED, class: "threshold" }],
    [ofObject(data.criterion), "followed", 2.2, { class: "followed" }],
  ]);
  const gaps = panel("gaps", highest(ofObject("gap")), [["gap [m]"]], [[ofObject("gap"), "followed", 2, { class: "gap" }]]);
  drawBands(gaps, samples, ({ object }) => object?.flags.length, "corner", [gaps.top - 3, gaps.top], 0.7);
  panel("speeds", highest(hostSpeeds, ofObject("speed")), [["speed [m/s]"], ["host", "ink"], ["object", "risky"]], [
    [hostSpeeds, "ink", 1.6],
    [ofObject("speed"), "risky", 2],
  ]);
  const braking = [[ofObject("deceleration"), "followed", 2]];
  past.scales = panel("braking", HARDEST, [["required deceleration [m/s²], cut off at the top"]], braking, "time [s]");
  byId("repairs").textContent = describeFlags(samples);
}

function drawCurves(object) {
  const parts = (object?.curves?.parts ?? []).map((part) => part.map((units) => units * object.curves.unit));
  const step = data.horizon / ((parts[0]?.length ?? 2) - 1);
  const rates = parts.map((part) => part.slice(1).map((value, k) => [(k + 0.5) * step, value / step]));
  const sums = parts.map((part) => {
    let sum = 0;
    return part.map((value, k) => [k * step, (sum += value)]);
  });
  for (const [id, series, title] of [["intensity", rates, "entry intensity [1/s]"], ["probability", sums, "probability of contact by then"]]) {
    const highest = Math.max(0, ...series.flat().map(([, value]) => value)) || 1;
    const scales = chart(byId(id), { xRange: [0, data.horizon], yHigh: HEADROOM * highest, title: [[title]], xLabel: "time ahead [s]" });
    series.forEach((values, part) => curve(scales, values, PARTS[part][1], part ? 1.3 : 2.6, { class: "part" }));
    const middle = { x: "50%", y: "50%", "text-anchor": "middle" };
    const why = object?.contact ? "Kept only for the riskiest objects of a frame" : "No likely contact to draw";
    if (!parts.length) draw(scales.svg, "text", middle, why);
  }
}
