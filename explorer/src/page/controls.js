// The pointer, the keys and the buttons.

/** The leaves that the first view opens failed subtrees for. */
const FIRST_LEAVES = 24;
const fittingZoom = () => Math.min(1.4, (view.width - 2 * MARGIN) / COLUMN / Math.max(1, width[0]));
const wholeZoom = () => Math.min(fittingZoom(), (view.height - 2 * MARGIN) / ROW / Math.max(1, bottom[0]));

function fit() {
  view.zoom = Math.max(1e-9, wholeZoom());
  [view.x, view.y] = [(view.width - width[0] * columnWidth()) / 2, MARGIN];
  redraw();
}

function zoomAt(x, y, factor) {
  const [across, down] = [(x - view.x) / columnWidth(), (y - view.y) / rowHeight()];
  view.zoom = Math.max(wholeZoom(), Math.min(4, view.zoom * factor));
  [view.x, view.y] = [x - across * columnWidth(), y - down * rowHeight()];
  redraw();
}

/** Changes the folds, and keeps a node where it is on the screen. */
function refold(node, change) {
  const [x, y] = [screenX(visibleFor(node)), screenY(visibleFor(node))];
  change();
  layOut();
  view.x += x - screenX(visibleFor(node));
  view.y += y - screenY(visibleFor(node));
  redraw();
}

function select(node) {
  if (!node || node >= count) return;
  if (!isShown[node]) refold(node, () => pathTo(parentOf[node]).forEach((above) => (isFolded[above] = 0)));
  view.selected = node;
  const isOutside = (at, end) => at < MARGIN / 2 || at > end - MARGIN / 2;
  if (isOutside(screenX(node), view.width)) view.x += view.width / 2 - screenX(node);
  if (isOutside(screenY(node), view.height)) view.y += view.height / 2 - screenY(node);
  showNode(node);
  redraw();
}

function toggle(node) {
  if (node && firstChild[node]) refold(node, () => (isFolded[node] ^= 1));
}

/** The nearest node to one side that is no deeper: a sibling, or else a cousin. */
function beside(node, sibling, nearChild) {
  let found = node;
  while (found && !sibling[found]) found = parentOf[found];
  found = sibling[found];
  while (found && level[found] < level[node] && !isLeaf(found)) found = nearChild[found];
  return found;
}

const actions = {
  next: () => select(solutions.find((node) => node > view.selected) ?? solutions[0]),
  previous: () => select(solutions.findLast((node) => node < view.selected) ?? solutions.at(-1)),
  fold: () => {
    refold(0, () => foldFailed(2));
    fit();
    select(visibleFor(view.selected));
  },
  unfold: () => {
    refold(0, () => isFolded.fill(0));
    fit();
  },
  drawing: () => {
    byId("plan").hidden = !byId("plan").hidden || !drawings.length;
    drawPlan();
  },
  fit,
};
const zoomAtSelection = (factor) => () => zoomAt(screenX(view.selected), screenY(view.selected), factor);
const keys = {
  arrowup: () => select(parentOf[view.selected]),
  arrowdown: () => select(firstChild[view.selected]),
  arrowleft: () => select(beside(view.selected, previousSibling, lastChild)),
  arrowright: () => select(beside(view.selected, nextSibling, firstChild)),
  home: () => select(1),
  enter: () => toggle(view.selected),
  ",": () => select(Math.min(view.selected, recorded) - 1),
  ".": () => select(Math.min(view.selected + 1, recorded - 1)),
  "+": zoomAtSelection(1.5),
  "=": zoomAtSelection(1.5),
  "-": zoomAtSelection(1 / 1.5),
  n: actions.next,
  p: actions.previous,
  g: actions.drawing,
  f: actions.fold,
  u: actions.unfold,
  0: fit,
};

function listen() {
  Object.entries(actions).forEach(([id, action]) => (byId(id).onclick = action));
  byId("filter").oninput = () => showValues(view.selected);
  document.onkeydown = (event) => {
    const isTaken = event.target.tagName === "INPUT" || (event.target.tagName === "BUTTON" && event.key === "Enter");
    const action = keys[event.key.toLowerCase()];
    if (!action || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
  let drag = null;
  const tip = byId("tip"), pointedAt = (event) => nodeAt(event.offsetX, event.offsetY);
  canvas.onpointerdown = (event) => {
    drag = { x: event.clientX, y: event.clientY, distance: 0 };
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    const node = drag ? 0 : pointedAt(event);
    tip.hidden = !node;
    canvas.style.cursor = node ? "pointer" : "";
    if (node) {
      const what = isFolded[node] ? `${amount(size[node], "node")}; double-click to unfold` : headingOf(node);
      tip.textContent = [labelOf(node), what].filter(Boolean).join(": ");
      tip.style.left = `${Math.max(0, Math.min(event.offsetX + 14, view.width - 240))}px`;
      tip.style.top = `${Math.min(event.offsetY + 14, view.height - 30)}px`;
    }
    if (!drag) return;
    const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
    drag = { x: event.clientX, y: event.clientY, distance: drag.distance + Math.hypot(dx, dy) };
    [view.x, view.y] = [view.x + dx, view.y + dy];
    redraw();
  };
  canvas.onpointerup = (event) => {
    if (drag?.distance < 5) select(pointedAt(event));
    drag = null;
  };
  canvas.onpointercancel = canvas.onpointerleave = () => ([drag, tip.hidden] = [null, true]);
  canvas.ondblclick = (event) => toggle(pointedAt(event));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    view.x -= event.deltaX;
    zoomAt(event.offsetX, event.offsetY, Math.exp(-event.deltaY * (event.ctrlKey || event.deltaMode ? 0.02 : 0.003)));
  }, { passive: false });
}

function measure() {
  [view.width, view.height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
  const style = getComputedStyle(document.body);
  const names = ["paper", "faint", "edge", "choice", "failed", "solved", "jump", "mark"];
  colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`)]));
  showLegend();
}

function start() {
  showTotals();
  showOverview();
  byId("plan").hidden = byId("drawing").hidden = !drawings.length;
  showPlan(0);
  // The legend takes room from the tree, and needs the colours first.
  measure();
  measure();
  foldFailed(FIRST_LEAVES);
  layOut();
  fit();
  select((data.points.length ? solutions.at(-1) : solutions[0]) ?? (recorded > 1 ? 1 : 0));
  // The best solution may have come after the recording was full.
  if (data.points.length) showPlan(drawings.at(-1)?.node);
  listen();
  const refresh = () => {
    measure();
    draw();
  };
  addEventListener("resize", drawPlan);
  new ResizeObserver(refresh).observe(canvas);
  matchMedia("(prefers-color-scheme: dark)").onchange = refresh;
  draw();
}
start();
