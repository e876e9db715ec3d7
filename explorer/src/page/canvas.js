// Draws what is in view. A subtree narrower than a few pixels is one stroke, so a frame costs
// about the same however large the tree is.

const canvas = document.getElementById("tree");
const [COLUMN, ROW, MARGIN, THIN] = [46, 50, 34, 3];
const LABEL = data.isProof ? 44 : 28;
const view = { x: 0, y: 0, zoom: 1, width: 0, height: 0, selected: 0, isDue: false };
let colours = {};
/** The nodes of the last frame, for the pointer to find. */
let drawn = [];

const polygon = (...corners) => (pen, x, y, r) => {
  corners.forEach(([dx, dy], at) => pen[at ? "lineTo" : "moveTo"](x + dx * r, y + dy * r));
  pen.closePath();
};
const disc = (scale) => (pen, x, y, r) => {
  pen.moveTo(x + r * scale, y);
  pen.arc(x, y, r * scale, 0, 2 * Math.PI);
};
const diamond = polygon([0, -1.3], [1.1, 0], [0, 1.3], [-1.1, 0]);
const triangle = polygon([0, -1], [1.35, 1.7], [-1.35, 1.7]);
const SHAPES = [
  { name: "choice", colour: "choice", trace: disc(1), isFilled: true },
  { name: "failed", colour: "failed", trace: polygon([-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]), isFilled: true },
  { name: "solution", colour: "solved", trace: diamond, isFilled: true },
  { name: "solution, not given", colour: "solved", trace: diamond },
  { name: "stuck", colour: "mark", trace: polygon([-1, -1], [1, -1], [-1, 1], [1, 1]), isFilled: true },
  { name: "abandoned", colour: "jump", trace: polygon([-1, 0], [0.8, -1], [0.3, 0], [0.8, 1]), isFilled: true },
  { name: "unexplored", colour: "edge", trace: disc(0.65) },
  { name: "not recorded", colour: "mark", trace: polygon([-1.2, -0.5], [1.2, -0.5], [1.2, 0.5], [-1.2, 0.5]) },
  { name: "failed subtree", colour: "failed", trace: triangle, isFilled: true },
  { name: "partly explored", colour: "failed", trace: triangle },
  { name: "folded solutions", colour: "solved", trace: polygon([0, -1], [1.35, 1], [0, 1.9], [-1.35, 1]), isFilled: true },
];

function paintShapes(pen, shape, points, radius) {
  const { colour, trace, isFilled } = SHAPES[shape];
  pen.fillStyle = colours[isFilled ? colour : "paper"];
  pen.strokeStyle = colours[colour];
  pen.lineWidth = Math.min(1.5, radius / 2);
  for (const [x, y] of points) {
    pen.beginPath();
    trace(pen, x, y, radius);
    pen.fill();
    if (!isFilled) pen.stroke();
  }
}

// Zooming out squeezes the columns, and the rows, only until all of them fit.
const columnWidth = () => Math.max(COLUMN * view.zoom, Math.min((data.isProof ? 4 : 2) * COLUMN, (view.width - 2 * MARGIN) / Math.max(1, width[0])));
const rowHeight = () => Math.max(ROW * view.zoom, Math.min(ROW, (view.height - 2 * MARGIN) / Math.max(1, bottom[0])));
const screenX = (node) => view.x + centre[node] * columnWidth();
const screenY = (node) => view.y + level[node] * rowHeight();
const nodeRadius = () => Math.max(1.6, Math.min(9, columnWidth() * 0.3, rowHeight() * 0.3));

/** What to draw: edges, nodes, and for each pixel column the extent of its thin subtrees. */
function gather() {
  const [dx, dy] = [columnWidth(), rowHeight()];
  const scene = { edges: [], nodes: [], strokes: new Map(), specks: new Set() };
  const stack = [0], cells = new Set();
  const isNewCell = (x, y) => cells.size < cells.add(Math.round(x / THIN) * 65536 + Math.round(y / THIN)).size;
  while (stack.length) {
    const above = stack.pop();
    for (let node = firstChild[above]; node; node = nextSibling[node]) {
      const x = view.x + centre[node] * dx, y = view.y + level[node] * dy, start = view.x + left[node] * dx;
      const isInRows = y > -dy && y < view.height + dy, isNew = isInRows && isNewCell(x, y);
      const from = view.x + centre[above] * dx;
      if (above && isNew && Math.max(x, from) > 0 && Math.min(x, from) < view.width) scene.edges.push(node);
      if (start > view.width || start + width[node] * dx < 0 || y > view.height + dy) continue;
      if (isNew) scene.nodes.push(node);
      if (isLeaf(node)) continue;
      if (width[node] * dx >= THIN) {
        stack.push(node);
        continue;
      }
      const end = view.y + bottom[node] * dy, known = scene.strokes.get(Math.round(x)) ?? [y, end];
      scene.strokes.set(Math.round(x), [Math.min(known[0], y), Math.max(known[1], end)]);
    }
  }
  // No solution may vanish in a stroke.
  cells.clear();
  for (const node of dx < THIN ? solutions : []) {
    const x = view.x + centre[node] * dx, y = view.y + level[node] * dy;
    if (isShown[node] && x > 0 && x < view.width && isNewCell(x / 2, y / 2)) scene.specks.add(node);
  }
  return scene;
}

function paintLines(pen, colour, thickness, dashes, lines) {
  Object.assign(pen, { strokeStyle: colours[colour], lineWidth: thickness });
  pen.setLineDash(dashes);
  for (const [x1, y1, x2, y2] of lines) {
    pen.beginPath();
    pen.moveTo(x1, y1);
    pen.lineTo(x2, y2);
    pen.stroke();
  }
  pen.setLineDash([]);
}

/** The line of an edge, cut at the sides of the view: dashing a line a mile long is slow. */
function lineTo(node) {
  const [x1, y1, x2, y2] = [screenX(parentOf[node]), screenY(parentOf[node]), screenX(node), screenY(node)];
  const cut = (x, y) => {
    const inside = Math.max(-9, Math.min(view.width + 9, x));
    return [inside, x1 === x2 ? y : y + ((inside - x) * (y2 - y1)) / (x2 - x1)];
  };
  return [...cut(x1, y1), ...cut(x2, y2)];
}

/** An arc from where the search was to where it went on. */
function paintJump(pen, node, opacity) {
  const from = visibleFor(data.from[node] < recorded ? data.from[node] : 0);
  if (!from || from === node) return;
  const [x1, y1, x2, y2] = [screenX(from), screenY(from), screenX(node), screenY(node)];
  Object.assign(pen, { strokeStyle: colours.jump, lineWidth: 1.5, globalAlpha: opacity });
  pen.beginPath();
  pen.moveTo(x1, y1);
  pen.quadraticCurveTo(x1 + (x2 - x1) * 0.9, y1, x2, y2);
  pen.stroke();
  pen.globalAlpha = 1;
}

/** The pixels between each node and the next on its row. */
function roomsBeside(nodes, radius) {
  const sorted = [...new Set(nodes)].sort((a, b) => level[a] - level[b] || centre[a] - centre[b]);
  const endOf = (node, next) => (level[next] === level[node] ? screenX(next) - 1.4 * radius : view.width);
  return new Map(sorted.map((node, at) => [node, endOf(node, sorted[at + 1]) - screenX(node) - radius - 14]));
}

/** The start of a label that fits, or nothing if that would be too little to read. */
function shorten(pen, label, room) {
  const start = (length) => (length < label.length ? label.slice(0, length - 1) + "…" : label);
  for (let length = Math.min(label.length, LABEL); length >= Math.min(label.length, 6) && room > 0; length--) {
    const excess = pen.measureText(start(length)).width / room;
    if (excess <= 1) return start(length);
    length = Math.min(length, Math.ceil(length / excess) + 2);
  }
  return "";
}

function paintLabels(pen, nodes, radius) {
  Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", lineWidth: 4, lineJoin: "round" });
  pen.strokeStyle = colours.paper;
  const taken = new Map(), rooms = data.isProof ? roomsBeside(nodes, radius) : null;
  for (const node of nodes) {
    const text = shorten(pen, labelOf(node), rooms?.get(node) ?? Infinity);
    const half = pen.measureText(text).width / 2 + 2;
    // A proof is mostly chains, which have room beside them rather than above.
    const [x, y] = data.isProof ? [screenX(node) + radius + 8 + half, screenY(node) + 4] : [screenX(node), screenY(node) - radius * 1.3 - 8];
    const row = taken.get(level[node]) ?? [];
    if (!text || row.some(([start, end]) => x - half < end && start < x + half)) continue;
    taken.set(level[node], [...row, [x - half, x + half]]);
    pen.fillStyle = colours[edge[node] === DECISION ? "faint" : "jump"];
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

function draw() {
  view.isDue = false;
  const pen = canvas.getContext("2d"), scene = gather(), radius = nodeRadius();
  const place = (node) => [screenX(node), screenY(node)];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, view.width, view.height);
  const returns = scene.edges.filter((node) => edge[node] !== DECISION), isClose = radius > 4;
  paintLines(pen, "edge", 1, [], scene.edges.filter((node) => edge[node] === DECISION).map(lineTo));
  paintLines(pen, "jump", isClose ? 1 : 0.4, isClose ? [4, 3] : [], returns.map(lineTo));
  pen.fillStyle = colours.edge;
  for (const [x, [top, end]] of scene.strokes) pen.fillRect(x, top, 1, end - top);
  if (isClose) returns.filter((node) => isShown[data.from[node]]).forEach((node) => paintJump(pen, node, 0.25));

  const isInView = (node) => screenY(node) > -ROW && screenY(node) < view.height + ROW;
  const path = pathTo(view.selected).filter((node) => isShown[node] && isInView(node));
  const stride = Math.ceil(path.length / view.height);
  paintLines(pen, "mark", 2.5, [], path.filter((node, at) => parentOf[node] && at % stride === 0).map(lineTo));
  if (edge[view.selected] !== DECISION) paintJump(pen, view.selected, 1);

  const points = SHAPES.map(() => []);
  for (const node of scene.nodes) points[shapeOf(node)].push(place(node));
  points.forEach((ofShape, shape) => paintShapes(pen, shape, ofShape, shape === SOLVED ? Math.max(radius, 4.5) : radius));
  paintShapes(pen, SOLVED, [...scene.specks].map(place), 3.5);
  drawn = [...scene.specks, ...scene.nodes];
  if (rowHeight() > (data.isProof ? 14 : 30) && isClose) paintLabels(pen, [...path.reverse(), ...scene.nodes], radius);
  if (!view.selected) return;
  Object.assign(pen, { strokeStyle: colours.mark, lineWidth: 2 });
  pen.beginPath();
  disc(1)(pen, ...place(visibleFor(view.selected)), Math.max(radius, 4) * 1.3 + 3);
  pen.stroke();
}

function redraw() {
  if (!view.isDue) requestAnimationFrame(draw);
  view.isDue = true;
}

function nodeAt(x, y) {
  let [best, least] = [0, Math.max(10, 2 * nodeRadius())];
  for (const node of drawn) {
    const distance = Math.hypot(screenX(node) - x, screenY(node) - y);
    if (distance < least) [best, least] = [node, distance];
  }
  return best;
}
