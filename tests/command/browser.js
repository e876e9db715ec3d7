// Scenarios that browser.rs runs inside the explorer's page.

function report(scenario) {
  try {
    scenario();
    draw();
    document.body.dataset.verdict = "passed";
  } catch (error) {
    document.body.dataset.verdict = `${error}`;
  }
}

function expect(what, found, expected = true) {
  if (found !== expected) throw new Error(`${what}: ${found}, not ${expected}`);
}

const press = (key) => canvas.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
const shown = (id) => byId(id).textContent;

function point(type, x, y, Kind = PointerEvent, more = {}) {
  const box = canvas.getBoundingClientRect();
  canvas.dispatchEvent(new Kind(type, { clientX: box.left + x, clientY: box.top + y, ...more }));
}

function moving() {
  expect("the best solution", shown("heading").endsWith("objective 68"));
  expect("lines for the bound", byId("plot").querySelectorAll(".bound").length, Math.min(data.bounds.length, 1));
  expect("dots in the plot", byId("plot").querySelectorAll("circle").length, data.solutions);
  expect("the table", shown("rows").includes("columns"));
  press("Home");
  expect("the root's domains", shown("values").startsWith("q[0]1..8q[1]1..8"));
  press("ArrowDown");
  expect("a decision", shown("path"), "q[0] = 1");
  expect("a change", byId("values").querySelector(".changed").textContent, "q[0]11..8");
  press("ArrowRight");
  expect("its sibling", shown("path"), "q[0] ≠ 1");
  const before = width[0];
  press("Enter");
  expect("folding narrows the tree", width[0] < before);
  press("u");
  expect("all leaves", width[0], data.failures + data.solutions);
  press("f");
  expect("triangles", isFolded.some((is, node) => is && isShown[node] && shapeOf(node) === FOLDED));
  press("Home");
  press("n");
  expect("the next solution", shown("heading"), "Solution 1, objective 13");

  draw();
  point("pointerdown", screenX(1), screenY(1));
  point("pointerup", screenX(1), screenY(1));
  expect("a click", view.selected, 1);
  const [x, zoom] = [view.x, view.zoom];
  ["pointerdown", "pointermove", "pointerup"].forEach((type, at) => point(type, at ? 60 : 20, 20));
  expect("a drag", Math.round(view.x - x), 40);
  point("wheel", 100, 100, WheelEvent, { deltaY: -100 });
  expect("the wheel", view.zoom > zoom);
}

function naming() {
  const name = data.title;
  expect("the name arrives whole", name.endsWith("<!-- \\ ' &amp; \u2028 変数"));
  for (const id of ["title", "path", "values", "rows"]) expect(id, shown(id).includes(name));
  expect("no markup", document.querySelector("img"), null);
  expect("an unexplored alternative", kind.includes(UNEXPLORED));
}

function large() {
  expect("the notice", shown("notice").includes("first 100,000 nodes") && shown("notice").includes("Left out: 1,000 nodes"));
  press("u");
  for (let step = 0; step < 20; step++) {
    draw();
    expect(`${drawn.length} nodes in a frame`, drawn.length > 0 && drawn.length < 15000);
    press("+");
  }
  press("0");
}

function labeling() {
  expect("a labelled variable", shown("values").includes("Vs[3]"));
  expect("the table", shown("rows").includes("all_different(Vs)"));
  expect("a long goal takes one line", byId("path").firstElementChild.offsetHeight < 30);
  select(kind.indexOf(FAILED));
  expect("the cause", shown("story").includes("Failed in "));
  expect("whose bindings", shown("values-heading"), "Bindings at its parent");
}

function proof() {
  expect("the answer", shown("values"), "Whodee");
  const pen = canvas.getContext("2d"), covered = [];
  pen.fillText = (text, x, y) => {
    const isUnder = (node) => Math.abs(screenY(node) - y) < 8 && Math.abs(screenX(node) - x) < pen.measureText(text).width / 2;
    covered.push(...drawn.filter(isUnder));
  };
  width[0] *= 8;
  view.zoom = 1;
  draw();
  expect("nodes under a label, where columns are narrow", covered.length, 0);
  delete pen.fillText;
  layOut();
  press("Home");
  press("ArrowDown");
  for (const part of ["grand(ann, Who)", "family.pl:4", "parent(Middle, Young).", "Old = ann"]) expect(part, shown("step").includes(part));
}

function planning() {
  expect("the best solution", shown("plan-heading"), "Schedule of the solution with objective 7");
  const bars = [...byId("gantt").querySelectorAll("rect")], widthOf = (bar) => bar.getBoundingClientRect().width;
  expect("a bar for each use of a resource", bars.length, 6);
  expect("lengths in proportion", Math.round(Math.max(...bars.map(widthOf)) / Math.min(...bars.map(widthOf))), 4);
  expect("the machine's name", shown("gantt").includes("lathe"));
  expect("the crew's load", byId("gantt").querySelectorAll(".load").length === 1 && shown("gantt").includes("peak 3 of 3"));
  expect("the routes", [...byId("routes").children].map((line) => line.firstChild.textContent).join(), "Route 1, 2 stops,Route 2, 2 stops");
  press("g");
  expect("hidden", byId("plan").hidden);
  press("g");
}
