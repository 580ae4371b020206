// The alarms that are active or await an acknowledgement, and their history.

import { add, addButton, briefTime, byId, setText, sync } from "./dom.js";
import { command, run, whyLocked } from "./run.js";

const FIRST_EVENTS = 50, MOST_EVENTS = 2000;
let events = FIRST_EVENTS, historySeen = "";

export const eventsWanted = () => events;

function acknowledge(alarms) {
  if (run.mayWrite) return command("acknowledge", { alarms: alarms.map((alarm) => alarm.name) });
  run.refusal = whyLocked();
  run.refresh();
}

function stateOf(alarm) {
  if (!alarm.is_active) return ["Gone, not acknowledged", "amber"];
  return alarm.awaits_acknowledgement ? ["Active, not acknowledged", "red solid"] : ["Active", "red"];
}

function alarmRow(list, first) {
  const row = add(list, "li"), words = add(row, "div", "", "words"), title = add(words, "b");
  const badge = add(words, "span"), text = add(words, "div"), detail = add(words, "div", "", "quiet");
  const button = addButton(row, "Acknowledge", () => acknowledge([first]));
  return [row, (alarm) => {
    const [state, colour] = stateOf(alarm), since = `began ${briefTime(alarm.since, run.state.now)}`;
    setText(title, alarm.title);
    setText(badge, state);
    setText(text, alarm.text);
    setText(detail, [alarm.cause, alarm.value && `now ${alarm.value}`, since].filter(Boolean).join(" · "));
    badge.className = `badge ${colour}`;
    row.className = alarm.is_active ? "active" : "gone";
    Object.assign(button, { hidden: !alarm.awaits_acknowledgement, ariaLabel: `Acknowledge ${alarm.title}` });
  }];
}

export function showAlarms({ alarms, alarm_counts: counts, has_alarms: hasAlarms }) {
  byId("alarms-section").hidden = byId("alarms-link").hidden = !hasAlarms;
  setText(byId("alarm-count"), `${counts.all}`);
  byId("alarm-count").className = `badge ${counts.unacknowledged ? "red solid" : counts.all ? "red" : "green"}`;
  const cut = counts.all > alarms.length ? `. The first ${alarms.length} are shown` : "";
  const summary = `${counts.active} active, ${counts.unacknowledged} not acknowledged${cut}`;
  setText(byId("alarm-summary"), counts.all ? summary : "");
  // Only those on the page, so that nothing is acknowledged which nobody could have seen.
  const waiting = alarms.filter((alarm) => alarm.awaits_acknowledgement);
  Object.assign(byId("acknowledge-all"), { hidden: waiting.length < 2, onclick: () => acknowledge(waiting) });
  sync(byId("alarms"), alarms, (alarm) => alarm.name, alarmRow);
}

export function showHistory(history) {
  byId("older").hidden = history.length < events || events >= MOST_EVENTS;
  const seen = JSON.stringify(history) + briefTime(history[0]?.time ?? 0, run.state.now);
  if (seen === historySeen) return;
  historySeen = seen;
  const list = document.createDocumentFragment();
  for (const event of history) {
    const row = add(list, "li");
    add(row, "time", briefTime(event.time, run.state.now));
    const words = add(row, "span");
    add(words, "b", event.title);
    add(words, "span", ` ${event.state}${event.user && ` by ${event.user}`} `, event.state.startsWith("active") ? "red" : "");
    add(words, "span", event.text, "quiet");
  }
  byId("history").replaceChildren(list);
}

byId("older").onclick = () => {
  events = Math.min(4 * events, MOST_EVENTS);
  run.refresh();
};
byId("history-box").open = matchMedia("(min-width: 900px)").matches;
