// The report's data, unpacked. Every `clock` is in seconds from the first frame, through all runs of a table.

const data = JSON.parse(byId("data").textContent);
const alarms = data.alarms.items;
const STAGES = [null, "warning", "brake"];
const FOLLOWED = data.criterion === "warning_probability" ? `contact within ${data.warningTime} s` : "critical probability";
const WHOLE = `within ${data.horizon} s if nobody reacts`;
const ROUNDING = 0.002; // s by which two clocks of one frame may differ

const recording = { pictures: [], spans: [], end: 0 };

const chance = (p) => (p === null ? "unknown" : p.toFixed(2));
const metres = (flat) => flat.flatMap((x, k) => (k % 2 ? [] : [[x / 100, flat[k + 1] / 100]]));
const runAt = (clock) => data.runs[lastUpTo(data.runs, "clock", clock + ROUNDING)];
const runName = (run) => [run.scene && `scene ${run.scene}`, run.host && `host ${run.host}`].filter(Boolean).join(", ");
const within = (alarm, clock) => alarm.begin <= clock && clock <= alarm.end;

// The first of these ids that the picture has.
function objectIn(picture, ids) {
  return ids.map((id) => picture.objects.find((object) => object.id === id)).find(Boolean);
}

// Those of one run, within a stretch of the clock.
function picturesIn([from, to], run) {
  const { pictures } = recording;
  const around = pictures.slice(lastUpTo(pictures, "clock", from - ROUNDING), lastUpTo(pictures, "clock", to) + 1);
  return around.filter((picture) => picture.clock >= from && runAt(picture.clock) === run);
}

function nearestPicture(clock) {
  const { pictures } = recording;
  const before = lastUpTo(pictures, "clock", clock);
  const after = Math.min(before + 1, pictures.length - 1);
  return pictures[after].clock - clock < clock - pictures[before].clock ? after : before;
}

function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function spansOf(columns) {
  let milliseconds = 0;
  return columns.step.map((step, k) => {
    milliseconds += step;
    return {
      begin: milliseconds / 1000,
      end: (milliseconds + columns.length[k]) / 1000,
      probability: columns.probability[k] / 100,
      followed: columns.followed[k] / 100,
      stage: columns.stage[k],
      doubtful: columns.doubtful[k],
    };
  });
}

// A frame can be in several clips, each time with other objects.
function merged(pictures) {
  const byNumber = new Map();
  for (const picture of pictures) {
    const known = byNumber.get(picture.number);
    if (known) known.objects.push(...picture.objects.filter((object) => !objectIn(known, [object.id])));
    else byNumber.set(picture.number, picture);
  }
  return [...byNumber.values()].sort((one, other) => one.number - other.number);
}

async function loadRecording() {
  const [columns, ...groups] = await Promise.all([data.spans, ...alarms.map((alarm) => alarm.pictures), data.pictures].map(unpack));
  recording.pictures = merged(groups.flat());
  recording.spans = spansOf(columns);
  // Each span lasts until the next begins, unless a pause follows.
  const usual = clamp((columns.step[1] ?? Infinity) / 1000, 0.01, data.longestPeriod);
  recording.spans.forEach((span, k) => {
    const next = recording.spans[k + 1];
    span.until = next && next.begin - span.end <= data.longestPeriod ? next.begin : Math.max(span.end, span.begin + usual);
  });
  recording.end = recording.spans.at(-1)?.until ?? 0;
}
