// The header, the shadow run's comparison, and what needs attention.

import { add, briefTime, byId, counted, dateTime, setText, sync } from "./dom.js";
import { command, run } from "./run.js";

const MOST_NAMES = 8;
const VERDICTS = { differs: "Differs", settling: "Settling", agrees: "Agrees", unknown: "Not compared" };

export function showStatus(state) {
  showHeader(state);
  showTroubles(state);
  for (const id of ["shadow-banner", "shadow-link", "shadow-section"]) byId(id).hidden = !state.shadow;
  if (state.shadow) showShadow(state.shadow, state.now);
}

function showHeader(state) {
  const { steering } = state, waiting = state.alarm_counts.unacknowledged;
  const site = state.shadow ? "shadow" : "real site";
  const mode = steering ? (steering.paused ? "emulated, paused" : "emulated") : site;
  document.title = `${waiting ? `(${waiting}) ` : ""}${state.shadow ? "Shadow: " : ""}${state.title}`;
  setText(byId("title"), state.title);
  setText(byId("mode"), state.writable ? mode : `${mode}, read-only`);
  byId("mode").className = `badge ${steering ? "" : state.shadow ? "violet" : "solid"}`;
  setText(byId("date"), dateTime(state.now));
  Object.assign(byId("home"), { hidden: !state.home, href: state.home });
  byId("login").hidden = state.authorised || !state.writable;
  byId("token").setAttribute("aria-invalid", Boolean(run.token) && !state.authorised);
  Object.assign(byId("steering"), { hidden: !steering, disabled: !run.mayWrite });
  setText(byId("pause"), steering.paused ? "Resume" : "Pause");
  if (steering && document.activeElement !== byId("speed")) byId("speed").value = steering.speed;
}

function listed(names, separator = ", ") {
  const more = names.length > MOST_NAMES ? [`and ${names.length - MOST_NAMES} more`] : [];
  return [...names.slice(0, MOST_NAMES), ...more].join(separator);
}

function showTroubles({ troubles, lost_writes: lost, forced, now }) {
  const writes = lost.latest.map((one) => `${briefTime(one.time, now)} ${one.point} = ${one.value}: ${one.cause}`);
  const lines = [
    ["The script has not started. It is waiting for", listed(troubles.awaited_inputs), "red"],
    ["Faults", listed(troubles.faults, "\n"), "red"],
    ["Bad links", listed(troubles.bad_links, "\n"), "red"],
    ["Bad points", listed(troubles.bad_inputs), "red"],
    [`Lost writes (${lost.count})`, writes.join("\n"), "red"],
    ["Links that are only emulated", listed(troubles.emulated_links), "amber"],
    ["Forced", forced ? `${counted(forced, "point")}, which the script cannot change` : "", "violet"],
  ].filter(([, text]) => text);
  byId("troubles-section").hidden = !lines.length;
  sync(byId("troubles"), lines, ([title]) => title, (list, [title, , colour]) => {
    const line = add(list, "div");
    add(line, "dt", title, colour);
    const detail = add(line, "dd");
    return [line, ([, text]) => setText(detail, text)];
  });
}

function showShadow({ outputs, counts, differences }, now) {
  const all = Object.values(counts).reduce((sum, count) => sum + count);
  const parts = [
    counts.differs && `${counts.differs} of ${counted(all, "output")} ${counts.differs === 1 ? "differs" : "differ"} now.`,
    !counts.differs && counts.agrees && `${counts.agrees} of ${counted(all, "output")} ${counts.agrees === 1 ? "agrees" : "agree"}.`,
    counts.unknown && `${counts.unknown} cannot be compared.`,
    !all && "No output is being compared.",
    differences && `${counted(differences, "difference")} so far.`,
  ];
  setText(byId("shadow-summary"), parts.filter(Boolean).join(" "));
  const rest = all - outputs.length;
  setText(byId("shadow-rest"), rest ? `The list of points has the other ${counted(rest, "output")}.` : "");
  sync(byId("shadow"), outputs, (output) => output.name, (body) => {
    const row = add(body, "tr"), cells = ["", "number", "number", "", "quiet"].map((kind) => add(row, "td", "", kind));
    const verdict = add(cells[3], "span");
    return [row, (output) => {
      const past = output.count ? `${output.count}, last at ${briefTime(output.last, now)}` : "None";
      [output.label || output.name, output.ours, output.theirs || "?"].forEach((text, n) => setText(cells[n], text));
      setText(cells[4], past);
      setText(verdict, VERDICTS[output.verdict]);
      verdict.className = `badge ${{ differs: "red", agrees: "green" }[output.verdict] ?? "amber"}`;
      row.className = output.verdict;
    }];
  });
}

byId("login").onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.token = run.token = byId("token").value.trim().replace(/[^ -~]/g, "");
  run.refusal = "";
  run.refresh();
};
byId("pause").onclick = () => command(run.state.steering.paused ? "resume" : "pause");
byId("speed").onchange = (event) => command("speed", { value: event.target.value });
for (const button of document.querySelectorAll("[data-step]")) {
  button.onclick = () => command("step", { value: button.dataset.step });
}
