"use strict";
// The code view: counterparts, the routine list and the search.

const byId = (id) => document.getElementById(id);
const twinsOf = (line) => (line.dataset.twins || "").split(" ").filter(Boolean).map(byId);
const lineAt = (hash) => (/^#[LP]\d+$/.test(hash) ? byId(hash.slice(1)) : null);
const depthOf = (line) => line.getBoundingClientRect().top - line.closest(".pane").getBoundingClientRect().top;
const isNarrow = matchMedia("(max-width: 899px)").matches;

// A block gets its true height only once it is in view, so the scrolling is corrected afterwards.
function scrollToDepth(line, depth, corrections = 3) {
  line.closest(".pane").scrollTop += depthOf(line) - depth;
  if (corrections) requestAnimationFrame(() => line.matches(".chosen") && scrollToDepth(line, depth, corrections - 1));
}

// Marks a line and its counterparts, and brings those to the same height.
function choose(line, depth = depthOf(line)) {
  document.querySelectorAll(".chosen").forEach((marked) => marked.classList.remove("chosen"));
  const twins = twinsOf(line);
  [line, ...twins, ...twins.flatMap(twinsOf)].forEach((marked) => marked.classList.add("chosen"));
  if (twins.length) scrollToDepth(twins[0], depth);
}

function reveal(line) {
  if (isNarrow) byId("routine-list").open = false;
  byId("code").scrollIntoView();
  const depth = line.closest(".pane").clientHeight / 4;
  choose(line, depth);
  scrollToDepth(line, depth);
}

let texts, matches = [], position = -1;

function search(query) {
  texts ??= [...document.querySelectorAll(".line")].map((line) => [line, line.children[1].textContent.toLowerCase()]);
  matches.forEach((line) => line.classList.remove("found"));
  matches = query ? texts.filter(([, text]) => text.includes(query)).map(([line]) => line) : [];
  matches.forEach((line) => line.classList.add("found"));
  const routines = [...document.querySelectorAll("#routine-list a")];
  const bare = (name) => name.toLowerCase().replaceAll("_", ""); // CheckTank finds check_tank.
  routines.forEach((link) => (link.hidden = !bare(link.textContent).includes(bare(query))));
  position = -1;
  document.querySelector("#search output").value = query && "No line matches";
  stepThroughMatches(1);
}

function stepThroughMatches(step) {
  if (!matches.length) return;
  position = (position + step + matches.length) % matches.length;
  const line = matches[position], side = line.id[0] === "L" ? "script" : "Python";
  document.querySelector("#search output").value = `${position + 1} of ${matches.length}, in the ${side}`;
  reveal(line);
}

byId("search").oninput = (event) => search(event.target.value.trim().toLowerCase());
byId("search").onsubmit = (event) => {
  event.preventDefault();
  stepThroughMatches(1);
};
byId("previous").onclick = () => stepThroughMatches(-1);
byId("routine-list").open = !isNarrow;

document.addEventListener("click", (event) => {
  const line = event.target.closest(".line");
  const linked = lineAt(event.target.closest("a")?.getAttribute("href"));
  if (line || linked) event.preventDefault();
  if (line) choose(line);
  else if (linked) reveal(linked);
});

addEventListener("load", () => {
  const first = document.querySelector("#python [data-twins]"); // What lies above it are imports.
  if (lineAt(location.hash)) reveal(lineAt(location.hash));
  else if (first) scrollToDepth(first, 3 * first.offsetHeight);
});
