"use strict";
// The recording as a tree, with its folds and its layout. Node 0 lies above all roots, and a child
// has a greater number than its parent, so loops over the numbers do the work of recursion.

const data = JSON.parse(document.getElementById("recording").textContent);
const [CHOICE, FAILED, SOLVED, REPEAT, STUCK, LEFT, UNEXPLORED, CUT, FOLDED, FOLDED_OPEN, FOLDED_SOLVED] = Array(11).keys();
const [DECISION, BACKJUMP, RESTART, REPLAY, NARROWED] = Array(5).keys();
const EDGE_NAMES = ["", "backjump", "restart", "replay", "narrowed"];
const [HAS_SOLUTION, HAS_OPEN, HAS_STUCK] = [1, 2, 4];
const { parent: parentOf, kind, edge, texts } = data;
const recorded = parentOf.length;

/** Adds a node for each alternative that has none, and one for what the cap left out. */
function addUnexplored() {
  const taken = new Uint32Array(recorded), lastTaken = new Int32Array(recorded).fill(-1);
  for (let node = 1; node < recorded; node++) {
    if (edge[node] !== DECISION) continue;
    taken[parentOf[node]]++;
    lastTaken[parentOf[node]] = data.alternative[node];
  }
  const add = (above, what, label) => {
    parentOf.push(above);
    kind.push(what);
    edge.push(DECISION);
    data.label.push(label);
  };
  for (let node = 0; node < recorded; node++) {
    if (data.isCut[node]) {
      add(node, CUT, 0);
      continue;
    }
    const sides = [data.firstSide[node], data.secondSide[node]];
    for (let next = taken[node]; next < data.alternatives[node]; next++) {
      add(node, UNEXPLORED, sides[taken[node] === 1 ? 1 - lastTaken[node] : next] ?? 0);
    }
  }
}
addUnexplored();

const count = parentOf.length;
const column = (Type = Int32Array) => new Type(count);
const [firstChild, lastChild, nextSibling, previousSibling] = [column(), column(), column(), column()];
const [level, size, contents, isFolded] = [column(), column(), column(Uint8Array), column(Uint8Array)];
// The layout, in columns and rows. A subtree spans `width` columns from `left`, down to `bottom`.
const [width, left, bottom, centre, isShown] = [column(), column(), column(), column(Float64Array), column(Uint8Array)];
const solutions = [];

function link() {
  level[0] = -1;
  const append = (node) => {
    const above = parentOf[node];
    if (lastChild[above]) nextSibling[lastChild[above]] = node;
    else firstChild[above] = node;
    previousSibling[node] = lastChild[above];
    lastChild[above] = node;
  };
  // A node's own alternatives come first, then the returns to it.
  for (let node = 1; node < count; node++) if (edge[node] === DECISION) append(node);
  for (let node = 1; node < count; node++) {
    if (edge[node] !== DECISION) append(node);
    level[node] = level[parentOf[node]] + 1;
    if (kind[node] === SOLVED) solutions.push(node);
  }
  const flags = { [SOLVED]: HAS_SOLUTION, [REPEAT]: HAS_STUCK, [STUCK]: HAS_STUCK, [UNEXPLORED]: HAS_OPEN, [CUT]: HAS_STUCK };
  for (let node = count - 1; node > 0; node--) {
    contents[node] |= flags[kind[node]] ?? 0;
    contents[parentOf[node]] |= contents[node];
    size[node] += node < recorded;
    size[parentOf[node]] += size[node];
  }
}
link();

const isLeaf = (node) => isFolded[node] || !firstChild[node];
const hasFailed = (node) => firstChild[node] && !(contents[node] & (HAS_SOLUTION | HAS_STUCK));

function layOut() {
  width.fill(0);
  bottom.fill(0);
  for (let node = count - 1; node > 0; node--) {
    if (isLeaf(node)) [width[node], bottom[node]] = [1, level[node]];
    width[parentOf[node]] += width[node];
    bottom[parentOf[node]] = Math.max(bottom[parentOf[node]], bottom[node]);
  }
  isShown[0] = 1;
  for (let node = 0; node < count; node++) {
    let next = left[node];
    for (let child = firstChild[node]; child; child = nextSibling[child]) {
      left[child] = next;
      next += width[child];
      isShown[child] = isShown[node] && !isFolded[node];
    }
  }
  for (let node = count - 1; node >= 0; node--) {
    centre[node] = isLeaf(node) ? left[node] + 0.5 : (centre[firstChild[node]] + centre[lastChild[node]]) / 2;
  }
}

/** Folds every failed subtree, but opens the top of the tree until it has about `leaves` leaves. */
function foldFailed(leaves) {
  for (let node = 1; node < count; node++) isFolded[node] = hasFailed(node) ? 1 : 0;
  layOut();
  const queue = [0];
  for (let at = 0, shown = width[0]; at < queue.length && shown < leaves; at++) {
    const node = queue[at], before = queue.length;
    for (let child = firstChild[node]; child; child = nextSibling[child]) queue.push(child);
    if (isFolded[node]) shown += queue.length - before - 1;
    isFolded[node] = 0;
  }
}

/** The nodes from a root down to this one. */
function pathTo(node) {
  const path = [];
  for (; node; node = parentOf[node]) path.push(node);
  return path.reverse();
}

/** The node itself, or the triangle that hides it. */
function visibleFor(node) {
  while (!isShown[node]) node = parentOf[node];
  return node;
}

function shapeOf(node) {
  if (!isFolded[node]) return kind[node];
  if (contents[node] & HAS_SOLUTION) return FOLDED_SOLVED;
  return contents[node] ? FOLDED_OPEN : FOLDED;
}

const labelOf = (node) => EDGE_NAMES[edge[node]] || texts[data.label[node]];

/** The number of each variable's text at a node. */
function valuesAt(node) {
  const values = new Uint32Array(data.variables.length);
  for (const step of pathTo(node).filter((step) => step < recorded)) {
    const end = data.firstChange[step + 1] ?? data.changed.length;
    for (let change = data.firstChange[step]; change < end; change++) values[data.changed[change]] = data.changedTo[change];
  }
  return values;
}
