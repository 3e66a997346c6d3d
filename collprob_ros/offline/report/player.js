// Which moment is shown, and how one gets to another: by choice, by a link, or by playing.

const AROUND = 5; // s of history on each side of a moment that belongs to no alarm
const state = { picture: 0, ids: [], alarm: null, range: [0, 1], playing: null };

const shownPicture = () => recording.pictures[state.picture];
const quoted = (word) => (/^[\w.,=/@:+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);

// The chosen object for as long as its history has anything to show, and else the frame's first.
function shownIds() {
  const around = picturesIn(state.range, runAt(shownPicture().clock));
  return around.some((picture) => objectIn(picture, state.ids)) ? state.ids : [shownPicture().objects[0]?.id];
}

const shownObject = () => objectIn(shownPicture(), shownIds());

// The alarm whose clip holds the moment. Where clips overlap, the chosen one stays.
function alarmAt(clock) {
  if (state.alarm && within(state.alarm, clock)) return state.alarm;
  const holding = alarms.filter((alarm) => within(alarm, clock));
  return holding.sort((one, other) => Math.abs(one.clock - clock) - Math.abs(other.clock - clock))[0] ?? null;
}

function historyRange(clock) {
  if (state.alarm) return [state.alarm.begin, Math.max(state.alarm.end, state.alarm.begin + SHORTEST_STRETCH)];
  const [from, to] = state.range;
  if (from <= clock && clock <= to && runAt(from) === runAt(clock)) return state.range;
  return [Math.max(clock - AROUND, runAt(clock).clock - ROUNDING), Math.min(clock + AROUND, recording.end)];
}

function showMoment(picture) {
  const parts = [runName(runAt(picture.clock)), `${picture.time.toFixed(2)} s`];
  const speed = picture.hostSpeed === null ? "" : `, host at ${amount(picture.hostSpeed, "m/s")}`;
  const unknown = picture.probability === null ? ", risk unknown" : "";
  byId("moment").textContent = `${parts.filter(Boolean).join(", ")}${speed}${unknown} `;
  if (picture.stage) add(byId("moment"), "span", STAGES[picture.stage]).className = `stage ${STAGES[picture.stage]}`;
  if (picture.status !== "ok") add(byId("moment"), "span", ` (${picture.status}: ${picture.detail})`);
}

function showWhy() {
  const { alarm } = state;
  byId("why").hidden = !alarms.length;
  byId("why").className = alarm?.stage ?? "none";
  byId("why-title").textContent = alarm ? `Alarm ${alarms.indexOf(alarm) + 1} of ${alarms.length}.` : "No alarm near this moment.";
  byId("why-text").textContent = alarm?.explanation ?? "Away from the alarms, a long recording keeps only some of its frames.";
}

function showSharing(picture, object) {
  const { scene, host } = runAt(picture.clock);
  const place = Object.entries({ scene, host }).filter(([, value]) => value);
  const query = new URLSearchParams([["t", picture.time], ...place, ...(object ? [["object", object.id]] : [])]);
  byId("link").href = `#${query}`;
  const flags = [...place.flatMap(([name, value]) => [`--${name}`, value]), ...data.flags];
  const words = ["collprob", "export", data.name, "--at", String(picture.time), ...flags, "--output", "moment.yaml"];
  byId("export").textContent = words.map(quoted).join(" ");
}

function markRows(picture, object) {
  const chosen = {
    alarms: (item) => item === state.alarm,
    encounters: (item) => item.clock === picture.clock && item.ids[0] === object?.id,
  };
  for (const [name, test] of Object.entries(chosen)) {
    data[name].items.forEach((item) => item.element.classList.toggle("chosen", test(item)));
  }
}

function redraw() {
  const picture = shownPicture();
  const object = shownObject();
  byId("slider").value = state.picture;
  byId("object").replaceChildren(...picture.objects.map((one) => new Option(one.name, one.id)));
  byId("object").value = object?.id ?? "";
  byId("object").title = object?.id ?? "";
  byId("about").textContent = describe(picture, object);
  showMoment(picture);
  showWhy();
  showSharing(picture, object);
  markRows(picture, object);
  drawAbove(picture, object);
  drawHistory(state.range, shownIds(), picture);
  drawCurves(object);
}

// Moving into another alarm's clip turns to that alarm's object, unless `ids` name one.
function show(index, { ids, refit = false } = {}) {
  const previous = { alarm: state.alarm, clock: shownPicture().clock };
  state.picture = clamp(index, 0, recording.pictures.length - 1);
  const { clock } = shownPicture();
  state.alarm = alarmAt(clock);
  const entered = state.alarm && state.alarm !== previous.alarm;
  state.ids = ids ?? (entered ? state.alarm.ids : state.ids);
  state.range = historyRange(clock);
  if (refit || entered || Math.abs(clock - previous.clock) > AROUND) fitView(shownPicture(), shownObject());
  if (!state.playing) moveCursor(clock);
  redraw();
}

function rememberInAddress() {
  history.replaceState(null, "", byId("link").getAttribute("href"));
}

// For whatever the user asks for.
function goTo(index, options) {
  pause();
  show(index, options);
  rememberInAddress();
}

// An alarm at its onset, or an encounter at its peak.
function choose(item, go = goTo) {
  state.alarm = alarms.includes(item) ? item : null;
  state.range = [-1, -1];
  go(nearestPicture(item.clock), { ids: item.ids, refit: true });
}

function pause() {
  cancelAnimationFrame(state.playing);
  state.playing = null;
  byId("play").textContent = "Play";
}

// The clock runs in real time, and each picture stays until the next one is due.
function play() {
  const last = recording.pictures.length - 1;
  if (state.picture === last) show(0);
  let clock = shownPicture().clock;
  let before = performance.now();
  const tick = () => {
    const now = performance.now();
    clock += ((now - before) / 1000) * Number(byId("pace").value);
    before = now;
    const due = lastUpTo(recording.pictures, "clock", clock);
    if (due === last) return goTo(last);
    state.playing = requestAnimationFrame(tick);
    moveCursor(clock);
    if (due !== state.picture) show(due);
  };
  state.playing = requestAnimationFrame(tick);
  byId("play").textContent = "Pause";
}

function togglePlay() {
  if (state.playing) goTo(state.picture);
  else play();
}

// Follows #alarm=N, or #t=SECONDS with any of scene, host and object. Returns whether the address has either.
function followLink() {
  const query = new URLSearchParams(location.hash.slice(1));
  const alarm = alarms[Number(query.get("alarm")) - 1];
  const time = Number.parseFloat(query.get("t"));
  const run = data.runs.find((one) => ["scene", "host"].every((name) => !query.has(name) || query.get(name) === one[name]));
  pause();
  if (alarm) {
    choose(alarm, show);
    return true;
  }
  if (!run || !Number.isFinite(time)) return false;
  state.alarm = null;
  show(nearestPicture(run.clock + time - run.time), { ids: query.has("object") ? [query.get("object")] : undefined, refit: true });
  return true;
}
