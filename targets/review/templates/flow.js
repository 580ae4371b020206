// The flow explorer: one routine, point or message in the middle, with all that touches it.

const routines = JSON.parse(byId("graph").textContent), trail = [];
const FAMILIES = [["reads", "writes"], ["receives", "sends"], ["trigger"]];

const asBox = (routine) => ({ kind: "routine", text: routine.name, routine });
const routinesThat = (test) => routines.filter(test).map(asBox);

function add(parent, tag, text = "", className = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text, className });
}

function usesOf(routine, kind) {
  const reached = new Set([routine]);
  if (byId("deep").checked) for (const one of reached) one.calls.forEach((n) => reached.add(routines[n]));
  return [...new Set([...reached].flatMap((one) => one[kind]))].map((text) => ({ kind, text }));
}

// Returns the groups of boxes to the left of a box, and those to its right.
function neighbours({ kind, text, routine }) {
  if (routine) {
    const own = routines.indexOf(routine), runs = (key) => routine[key].map((n) => asBox(routines[n]));
    return [
      {
        "Runs on": routine.trigger.map((trigger) => ({ kind: "trigger", text: trigger })),
        "Called by": routinesThat((other) => other.calls.includes(own)),
        "Started by": routinesThat((other) => other.starts.includes(own)),
        Receives: usesOf(routine, "receives"),
        Reads: usesOf(routine, "reads"),
      },
      { Sends: usesOf(routine, "sends"), Calls: runs("calls"), Starts: runs("starts"), Writes: usesOf(routine, "writes") },
    ];
  }
  const users = (use) => (FAMILIES.find((family) => family.includes(kind)).includes(use) ? routinesThat((one) => one[use].includes(text)) : []);
  return [
    { "Written by": users("writes"), "Sent by": users("sends") },
    { "Read by": users("reads"), "Received by": users("receives"), Runs: users("trigger") },
  ];
}

const passes = (box) => box.text.toLowerCase().includes(byId("narrow").value.trim().toLowerCase());

function addBox(parent, box) {
  add(parent, "button", box.text, `box ${box.kind}`).onclick = () => explore([...trail, box]);
}

function addSide(parent, groups) {
  const side = add(parent, "div", "", "side");
  for (const [title, all] of Object.entries(groups).filter(([, boxes]) => boxes.length)) {
    const boxes = all.filter(passes);
    add(side, "h3", `${title} (${boxes.length < all.length ? `${boxes.length} of ` : ""}${all.length})`);
    const group = add(side, "div", "", "group");
    for (const box of boxes) addBox(group, box);
  }
  if (!side.children.length) add(side, "span", "Nothing", "quiet");
}

function showTriggers(area) {
  const list = add(area, "div", "", "triggers");
  for (const routine of routines.filter((one) => one.trigger.length)) {
    const triggers = routine.trigger.map((text) => ({ kind: "trigger", text }));
    if (![asBox(routine), ...triggers].some(passes)) continue;
    const row = add(list, "div"), causes = add(row, "div", "", "group");
    for (const trigger of triggers) addBox(causes, trigger);
    add(row, "span", "", "arrow");
    addBox(add(row, "div", "", "group"), asBox(routine));
    const counts = ["reads", "writes", "sends"].map((kind) => [kind, usesOf(routine, kind).length]);
    add(row, "span", counts.filter(([, count]) => count).map((pair) => pair.join(" ")).join(", "), "quiet");
  }
}

function showFlow() {
  const area = byId("boxes"), middle = trail.at(-1);
  area.replaceChildren();
  byId("back").disabled = byId("start").disabled = !middle;
  byId("explorer").classList.toggle("at-start", !middle);
  if (!middle) return showTriggers(area);
  const [left, right] = neighbours(middle), row = add(area, "div", "", "around");
  addSide(row, left);
  add(row, "span", "", "arrow");
  const centre = add(row, "div", "", "centre");
  add(centre, "div", middle.text, `box ${middle.kind}`);
  if (middle.routine?.line) add(centre, "a", "Show its code").href = `#L${middle.routine.line}`;
  add(row, "span", "", "arrow");
  addSide(row, right);
}

function explore(path) {
  trail.splice(0, Infinity, ...path);
  byId("narrow").value = "";
  showFlow();
  byId("boxes").focus({ preventScroll: true });
  byId("explorer").scrollIntoView({ block: isNarrow ? "start" : "nearest" });
}

byId("back").onclick = () => explore(trail.slice(0, -1));
byId("start").onclick = () => explore([]);
byId("deep").onchange = byId("narrow").oninput = showFlow;
for (const link of document.querySelectorAll(".diagram a")) {
  link.onclick = (event) => {
    const [kind, text] = [link.dataset.kind, link.querySelector("title").textContent];
    event.preventDefault();
    explore([kind === "routine" ? asBox(routines.find((one) => one.name === text)) : { kind, text }]);
  };
}
showFlow();
