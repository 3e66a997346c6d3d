// Fills in the page, and connects its controls.

function fillCell(row, name, text) {
  const cell = add(row, "td");
  cell.dataset.name = name;
  const content = add(cell, "span", text?.replace("m/s^2", "m/s²") ?? "–");
  if (name === "stage") content.className = `stage ${text}`;
}

function fillTable(name) {
  const { head, items } = data[name];
  const table = byId(name);
  const header = table.createTHead().insertRow();
  const body = table.createTBody();
  table.hidden = !items.length;
  for (const text of head) add(header, "th", text);
  for (const item of items) {
    item.element = body.insertRow();
    item.element.tabIndex = 0;
    item.element.title = item.ids[0] ?? "";
    item.row.forEach((text, column) => fillCell(item.element, head[column], text));
  }
}

function encounterCount() {
  const { items, count } = data.encounters;
  if (items.length) return `${items.length} of ${count}, those nearest to an alarm first. Choose one to see its peak.`;
  if (!data.assessed) return "Unknown.";
  return `In the assessed frames, no ${alarms.length ? "other " : ""}object reached a probability of ${data.leastProbability}.`;
}

function fillText() {
  document.title = `Collision risk in ${data.name}`;
  for (const id of ["name", "headline", "version"]) byId(id).textContent = data[id];
  for (const id of ["caveats", "remarks"]) for (const text of data[id]) add(byId(id), "li", text);
  byId("notes").hidden = !data.remarks.length;
  byId("notes").firstChild.textContent = `What was replaced or assumed in the input (${data.remarks.length})`;
  for (const text of [...data.facts, `${data.assessed} of ${data.frames} frames assessed`]) add(byId("facts"), "li", text);
  byId("settings").textContent = data.changed.length
    ? `Settings that differ from the defaults: ${data.changed.join(", ")}.`
    : "All settings are the defaults.";
  byId("alarm-list").hidden = !alarms.length;
  byId("listed").textContent = alarms.length > 1 ? `This list holds all ${alarms.length} alarms, the most severe first.` : "";
  byId("count").textContent = encounterCount();
  byId("legend").textContent =
    "The host faces right, and the band before it is the way it needs to stop. Dashes are predicted paths, with ellipses of " +
    `two deviations. The purple dot is the riskiest corner. At most ${data.mostObjects} objects are drawn.`;
  byId("followed").textContent = `The alarm follows the ${spaced(data.criterion)}, which is that of ${data.event}.`;
  addKey(byId("parts"), PARTS);
  fillTable("alarms");
  fillTable("encounters");
}

function connectRows({ items }) {
  items.forEach((item, place) => {
    item.element.addEventListener("click", () => {
      choose(item);
      byId("above").scrollIntoView({ block: "nearest" });
    });
    item.element.addEventListener("keydown", (event) => {
      const next = items[place + { Enter: 0, ArrowDown: 1, ArrowUp: -1 }[event.key]];
      if (!next) return;
      event.preventDefault();
      next.element.focus();
      choose(next);
    });
  });
}

// Sliders and lists keep their own arrow keys, and buttons their space bar.
function pressKey(event) {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.matches("input, select")) return;
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (step) goTo(state.picture + step);
  else if (event.key === " " && !event.target.matches("button")) togglePlay();
  else return;
  event.preventDefault();
}

// On a long timeline an alarm is narrower than a finger, so a click near its start chooses it.
function clickTimeline(clock, reach) {
  const near = alarms.find((alarm) => Math.abs(alarm.clock - clock) <= reach);
  if (near) choose(near);
  else goTo(nearestPicture(clock), { refit: true });
}

function connectControls() {
  const on = (id, kind, act) => byId(id).addEventListener(kind, act);
  byId("slider").max = recording.pictures.length - 1;
  on("slider", "input", (event) => {
    pause();
    show(Number(event.target.value));
  });
  on("slider", "change", rememberInAddress);
  on("zoom", "input", redraw);
  on("object", "change", (event) => goTo(state.picture, { ids: [event.target.value], refit: true }));
  on("play", "click", togglePlay);
  on("back", "click", () => goTo(state.picture - 1));
  on("forward", "click", () => goTo(state.picture + 1));
  on("history", "click", (event) => goTo(nearestPicture(past.scales.valueAt(event))));
  on("above", "click", (event) => {
    const group = event.target.closest(".object");
    if (group) goTo(state.picture, { ids: [group.dataset.id] });
  });
  connectRows(data.alarms);
  connectRows(data.encounters);
  addEventListener("keydown", pressKey);
  addEventListener("hashchange", followLink);
  addEventListener("resize", () => {
    drawTimeline();
    redraw();
  });
}

async function start() {
  fillText();
  await loadRecording();
  if (recording.pictures.length) {
    startTimeline(clickTimeline);
    connectControls();
    const worst = alarms[0] ?? data.encounters.items[0] ?? { clock: 0, ids: [] };
    if (!followLink()) choose(worst, show);
  }
  document.body.dataset.ready = "true";
}

start().catch((error) => {
  add(byId("caveats"), "li", `The pictures cannot be shown, perhaps because this browser is from before 2023: ${error}`);
  throw error;
});
