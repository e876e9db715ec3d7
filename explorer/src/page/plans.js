// A solution as a Gantt chart with the load of each resource, and as the stops of each route.

const { lanes = [], stops = [], drawings = [] } = data.plans ?? {};
const [GUTTER, BAR, PROFILE, AXIS] = [120, 18, 36, 18];
const tint = (number) => `hsl(${(number * 137.5) % 360} 70% 76%)`;
let drawing = null;

/** Draws the solution at a node. For any other node the last drawing stays. */
function showPlan(node) {
  const before = drawing;
  drawing = drawings.findLast((each) => each.node === node) ?? drawing ?? drawings.at(-1);
  if (drawing !== before) drawPlan();
}

function drawPlan() {
  if (!drawing || byId("plan").hidden) return;
  const which = drawing.objective === null ? "a solution" : `the solution with objective ${drawing.objective}`;
  byId("plan-heading").textContent = `${lanes.length ? "Schedule" : "Routes"} of ${which}`;
  drawGantt();
  byId("routes").replaceChildren(...drawing.routes.map((route, number) => {
    const line = element("p", {}, element("b", {}, `Route ${number + 1}, ${amount(route.length - 2, "stop")}`));
    route.forEach((stop) => line.append(element("span", {}, stops[stop])));
    line.style.setProperty("--tint", tint(number));
    return line;
  }));
}

/** The row of each bar, so that none overlap. They are sorted by their starts. */
function rowsOf(bars) {
  const ends = [];
  return bars.map(([, start, duration]) => {
    const free = ends.findIndex((end) => end <= start), row = free < 0 ? ends.length : free;
    ends[row] = start + duration;
    return row;
  });
}

/** The times at which the load changes, each with the load from then on. */
function loadOf(bars) {
  const changes = new Map();
  for (const [, start, duration, demand] of bars) {
    changes.set(start, (changes.get(start) ?? 0) + demand);
    changes.set(start + duration, (changes.get(start + duration) ?? 0) - demand);
  }
  let load = 0;
  return [...changes].sort((a, b) => a[0] - b[0]).map(([time, change]) => [time, (load += change)]);
}

function drawGantt() {
  const chart = byId("gantt"), all = drawing.bars.flat(), right = chart.clientWidth - 20;
  chart.replaceChildren();
  chart.setAttribute("height", 0);
  if (!all.length) return;
  const from = all.reduce((least, bar) => Math.min(least, bar[1]), Infinity);
  const until = all.reduce((most, bar) => Math.max(most, bar[1] + bar[2]), from + 1);
  const x = (time) => GUTTER + ((right - GUTTER) * (time - from)) / (until - from);
  const grid = addSvg(chart, "path", { class: "grid" });
  const hasJobs = new Set(lanes.flatMap((lane) => lane.tasks.map(([, job]) => job))).size > 1;
  let top = AXIS;
  lanes.forEach((lane, number) => {
    const bars = drawing.bars[number].toSorted((a, b) => a[1] - b[1]), rows = rowsOf(bars), load = loadOf(bars);
    const height = BAR * (1 + rows.reduce((most, row) => Math.max(most, row), 0));
    const name = lane.name || `${lane.capacity === 1 ? "Machine" : "Resource"} ${number + 1}`;
    addSvg(addSvg(chart, "text", { x: 0, y: top + 13 }, name.length > 18 ? `${name.slice(0, 17)}…` : name), "title", {}, name);
    bars.forEach(([place, start, duration, demand], at) => {
      const [task, job] = lane.tasks[place], y = top + BAR * rows[at], width = Math.max(1, x(start + duration) - x(start));
      const bar = addSvg(chart, "rect", { x: x(start), y, width, height: BAR - 2, rx: 2, fill: tint(hasJobs ? job : place) });
      addSvg(bar, "title", {}, `${task || "Fixed"}: ${start} to ${start + duration}${lane.capacity > 1 ? `, using ${demand}` : ""}`);
      const text = [task, task.replace(/^[^[]*\[(.*)\]$/, "$1")].find((each) => 6 * each.length + 4 < width);
      if (text) addSvg(chart, "text", { class: "task", x: x(start) + 3, y: y + 12 }, text);
    });
    top += height + 2;
    // A machine's bars are its profile.
    if (lane.capacity === 1) return;
    const peak = load.reduce((most, step) => Math.max(most, step[1]), 1);
    const ceiling = lane.capacity <= 2 * peak ? lane.capacity : peak, y = (used) => top + PROFILE * (1 - used / ceiling);
    addSvg(chart, "path", { class: "load", d: `M${x(from)} ${y(0)}${load.map(([time, used]) => `H${x(time)}V${y(used)}`).join("")}Z` });
    if (ceiling === lane.capacity) addSvg(chart, "path", { class: "capacity", d: `M${GUTTER} ${top}H${right}` });
    addSvg(chart, "text", { x: 0, y: top + 13 }, `peak ${peak} of ${lane.capacity}`);
    top += PROFILE + 10;
  });
  const unit = 10 ** Math.floor(Math.log10(Math.max(1, (until - from) / 10)));
  const step = unit * [1, 2, 5, 10].find((factor) => (until - from) / (unit * factor) <= 12);
  const ticks = Array.from({ length: 13 }, (_, at) => (Math.ceil(from / step) + at) * step).filter((time) => time <= until);
  ticks.forEach((time) => addSvg(chart, "text", { x: x(time), y: 11, "text-anchor": "middle" }, time));
  grid.setAttribute("d", ticks.map((time) => `M${x(time)} ${AXIS - 4}V${top}`).join(""));
  chart.setAttribute("height", top);
}
