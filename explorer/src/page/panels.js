// The text around the tree. All of it is set as text, never as markup.

const byId = (id) => document.getElementById(id);
const [MAX_STEPS, MAX_VALUES, MAX_DOTS] = [200, 300, 300];
const amount = (number, one, many = one + "s") => `${number.toLocaleString("en")} ${number === 1 ? one : many}`;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function addSvg(above, tag, attributes, text = "") {
  const made = above.appendChild(document.createElementNS(above.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return made;
}

const nodeButton = (node, text, className = "") => element("button", { className, title: text, onclick: () => select(node) }, text);

const nameOf = (shape) => (data.isProof && { [CHOICE]: "step", [LEFT]: "stopped", [REPEAT]: "inner solution" }[shape]) || SHAPES[shape].name;

function showTotals() {
  byId("title").textContent = data.title;
  document.title = `${data.title} – ozspace explorer`;
  const totals = [amount(data.visited, "node"), amount(data.solutions, "solution")];
  if (!data.isProof) totals.splice(1, 0, amount(data.failures, "failure"));
  const isCut = data.visited > recorded - 1;
  for (const sort of [BACKJUMP, RESTART]) {
    const number = edge.reduce((sum, each) => sum + (each === sort), 0);
    if (number) totals.push(amount(number, sort === BACKJUMP ? "return" : "restart") + (sort === BACKJUMP ? " by backjump" : "") + (isCut ? " shown" : ""));
  }
  byId("totals").textContent = totals.join("  ·  ");
  byId("next").disabled = byId("previous").disabled = !solutions.length;
  byId("notice").hidden = !isCut && recorded > 1;
  byId("notice").textContent = isCut
    ? `Only the first ${amount(recorded - 1, "node")} were recorded. Left out: ${amount(data.visited - recorded + 1, "node")}` +
      ` with ${amount(data.solutions - solutions.length, "solution")}. The totals, the plot and the table cover the whole search.`
    : "The search visited no node.";
}

function showLegend() {
  const shapes = [...new Set([CHOICE, FAILED, SOLVED, UNEXPLORED, FOLDED, ...kind.slice(1)])];
  if (contents[0] & HAS_OPEN) shapes.push(FOLDED_OPEN);
  byId("legend").replaceChildren(...shapes.map((shape) => {
    const icon = element("canvas", { width: 36, height: 36 }), pen = icon.getContext("2d");
    pen.scale(2, 2);
    paintShapes(pen, shape, [[9, shape >= FOLDED ? 7 : 9]], 5);
    return element("span", {}, icon, nameOf(shape));
  }));
}

function headingOf(node) {
  if (kind[node] === SOLVED) {
    const point = data.points.find(([at]) => at === node);
    return `Solution ${solutions.indexOf(node) + 1}` + (point ? `, objective ${point[2]}` : "");
  }
  const name = nameOf(kind[node]);
  return name[0].toUpperCase() + name.slice(1);
}

function storyOf(node) {
  const cause = texts[data.cause[node]], from = data.from[node];
  const arrival = {
    [BACKJUMP]: `A conflict at depth ${data.depth[from]} taught a clause, and the search jumped back to depth ${data.depth[node]}.`,
    [RESTART]: "The search restarted here.",
    [REPLAY]: "The search came back to make known decisions again.",
    [NARROWED]: "The same node again, under a tighter constraint.",
  };
  const result = {
    [CHOICE]: data.alternatives[node] === 1 ? "It has one way to go on." : "",
    [FAILED]: cause ? `Failed in ${cause}.` : data.isProof ? "The proof failed here, or went on from an earlier step." : "",
    [REPEAT]: data.isProof ? "No answer of the query: it improves a cost, ends a search in a child space, or was given already." : "The search had given this solution already, or a better one, or it stopped first.",
    [STUCK]: "Goals wait here, and nothing will wake them.",
    [LEFT]: data.isProof ? "The run halted, raised an error or was stopped here." : "The search went elsewhere from here.",
    [UNEXPLORED]: "Not visited from here: the search jumped away or stopped first.",
    [CUT]: "The search went on here after the recording was full.",
  };
  return [
    node < recorded && `Node ${node.toLocaleString("en")}, depth ${data.isProof ? level[node] : data.depth[node]}.`,
    arrival[edge[node]],
    result[kind[node]],
    data.isTrial[node] && "Part of a trial, which repeats old ground to measure whether learning pays.",
    firstChild[node] && `${amount(size[node] - 1, "node")} below.`,
  ].filter(Boolean).join(" ");
}

function showNode(node) {
  byId("heading").textContent = headingOf(node);
  const from = edge[node] !== DECISION && data.from[node] < recorded && data.from[node];
  byId("story").replaceChildren(storyOf(node), from ? nodeButton(from, `Go to where it came from, node ${from}`) : "");
  const step = data.isProof ? [["Goal", data.label], ["Clause", data.clause], ["Substitution", data.substitution]] : [];
  byId("step").replaceChildren(...step.flatMap(([name, numbers]) =>
    numbers[node] ? [element("h3", {}, name), element("pre", {}, texts[numbers[node]])] : []));

  const path = pathTo(node).filter(labelOf), earlier = Math.max(0, path.length - MAX_STEPS);
  byId("path-heading").textContent = data.isProof ? "Proof so far" : "Decisions";
  byId("path").replaceChildren(
    earlier ? nodeButton(path[earlier - 1], `${amount(earlier, "earlier step")}…`) : path.length ? "" : "None: this is the root.",
    ...path.slice(earlier).map((at) => nodeButton(at, labelOf(at), edge[at] === DECISION ? "" : "jump")));
  byId("path").scrollTop = byId("path").scrollHeight;
  showValues(node);
  showPlan(node);
  for (const dot of byId("plot").querySelectorAll("circle")) dot.classList.toggle("selected", +dot.dataset.node === node);
}

function showValues(node) {
  const now = valuesAt(node), before = parentOf[node] ? valuesAt(parentOf[node]) : now;
  const isInherited = node >= recorded || (kind[node] === FAILED && (!data.isProof || (data.cause[node] && !data.clause[node])));
  byId("values-heading").textContent = (data.isProof ? "Bindings" : "Domains") + (isInherited ? " at its parent" : "");
  const wanted = byId("filter").value, hasChanged = (x) => now[x] !== before[x];
  let shown = [...now.keys()].filter((x) => now[x] && data.variables[x].includes(wanted));
  // In a long list the changes come first, or they would be out of sight.
  if (shown.length > 24) shown = [...shown.filter(hasChanged), ...shown.filter((x) => !hasChanged(x))];
  const rows = shown.slice(0, MAX_VALUES).map((x) =>
    element("tr", { className: hasChanged(x) ? "changed" : "" },
      element("td", {}, data.variables[x]),
      element("td", {}, texts[now[x]], hasChanged(x) ? element("del", {}, texts[before[x]]) : "")));
  const more = shown.length - rows.length;
  if (more) rows.push(element("tr", {}, element("td", { colSpan: 2 }, `${more.toLocaleString("en")} more; use the filter.`)));
  byId("values").replaceChildren(...rows);
}

function showConstraints(sortColumn) {
  const [FAILURES, RUNS] = [3, 4];
  byId("by-failures").classList.toggle("sorted", sortColumn === FAILURES);
  byId("by-runs").classList.toggle("sorted", sortColumn === RUNS);
  const rows = [...data.constraints].sort((a, b) => b[sortColumn] - a[sortColumn]);
  const bar = (row, at) => {
    const cell = element("td", {}, row[at]?.toLocaleString("en") ?? "–");
    cell.style.setProperty("--share", `${(100 * row[at]) / Math.max(1, ...rows.map((other) => other[at]))}%`);
    return cell;
  };
  byId("rows").replaceChildren(...rows.map((row) => {
    const [name, sort, variables] = row, text = name ? `${name} (${sort})` : sort;
    return element("tr", {}, element("td", { title: text }, text),
      element("td", { title: variables }, variables), bar(row, FAILURES), bar(row, RUNS));
  }));
}

function showPlot() {
  const { points } = data, plot = byId("plot");
  const time = (seconds) => (seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);
  const [first, last] = [points[0], points.at(-1)];
  // A bound has the form of a point. The first ones can be so far off that they would flatten the rest.
  const distance = (a, b) => Math.abs(Number(BigInt(a[2]) - BigInt(b[2])));
  const allBounds = data.bounds.map(([seconds, value]) => [null, seconds, value]), bound = allBounds.at(-1);
  const bounds = allBounds.filter((point) => point === bound || distance(point, last) <= 2 * distance(first, last));
  const ranked = [...points, ...bounds].sort((a, b) => (BigInt(a[2]) < BigInt(b[2]) ? -1 : 1)), ends = [ranked[0], ranked.at(-1)];
  const [low, high] = ends.map((end) => BigInt(end[2]));
  const start = 14 + 7 * Math.max(...ends.map((end) => end[2].length)), seconds = Math.max(last[1], bound?.[1] ?? 0);
  const title = plot.previousElementSibling;
  if (data.isProof) title.textContent = "Cost over time (negated for max)";
  if (bound) {
    const gap = distance(last, bound) / Math.max(Math.abs(last[2]), Math.abs(bound[2]), 1);
    title.textContent += `: best ${last[2]}, bound ${bound[2]}, gap ${(Math.ceil(1e4 * gap) / 100).toFixed(2)}%`;
  }
  const x = (point) => start + ((350 - start) * point[1]) / (seconds || 1);
  const y = (point) => 120 - (106 * Number(BigInt(point[2]) - low)) / (Number(high - low) || 1);
  const stairs = (steps) => `M${x(steps[0])} ${y(steps[0])}${steps.map((step) => `H${x(step)}V${y(step)}`).join("")}H350`;
  addSvg(plot, "path", { class: "axis", d: `M${start} 6V130H356` });
  addSvg(plot, "path", { d: stairs(points) });
  if (bound) addSvg(plot, "path", { class: "bound", d: stairs(bounds) });
  for (const end of low === high ? [last] : ends) addSvg(plot, "text", { x: start - 7, y: y(end) + 4, "text-anchor": "end" }, end[2]);
  addSvg(plot, "text", { x: start, y: 145 }, "0");
  addSvg(plot, "text", { x: 356, y: 145, "text-anchor": "end" }, time(seconds));
  const stride = Math.ceil(points.length / MAX_DOTS);
  for (const point of points.filter((point, at) => at % stride === 0 || point === last)) {
    const dot = addSvg(plot, "circle", { cx: x(point), cy: y(point), r: 2.5, "data-node": point[0] });
    addSvg(dot, "title", {}, `${point[2]} after ${time(point[1])}`);
    if (point[0] < recorded) dot.onclick = () => select(point[0]);
  }
}

function showOverview() {
  byId("objective").hidden = !data.points.length;
  byId("constraints").hidden = !data.constraints.length;
  byId("overview").hidden = !data.points.length && !data.constraints.length;
  if (data.points.length) showPlot();
  byId("by-failures").onclick = () => showConstraints(3);
  byId("by-runs").onclick = () => showConstraints(4);
  showConstraints(3);
}
