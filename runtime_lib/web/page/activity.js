// Timers and threads, the console, and the messages.

import { add, byId, setText, sync } from "./dom.js";

const MOST_ENTRIES = 300;

function showEntries(area, entries) {
  const isAtEnd = area.scrollHeight - area.scrollTop - area.clientHeight < 20;
  for (const entry of entries) {
    const line = add(area, "div", "", entry.kind === "warning" ? "red" : "");
    add(line, "time", entry.time);
    const words = add(line, "span");
    if (entry.kind !== "print") add(words, "b", `${entry.kind} `);
    words.append(entry.text);
  }
  while (area.children.length > MOST_ENTRIES) area.firstChild.remove();
  if (isAtEnd && entries.length) area.scrollTop = area.scrollHeight;
}

// Returns the number of the last entry.
export function showActivity(state) {
  const activities = state.activities.map((activity, position) => ({ ...activity, position }));
  sync(byId("activities"), activities, (activity) => activity.position, (list) => {
    const row = add(list, "li"), words = add(row, "div", "", "words"), next = add(row, "span", "", "quiet");
    const name = add(words, "div"), what = add(words, "div", "", "quiet");
    return [row, (activity) => {
      setText(name, activity.name);
      setText(what, activity.state);
      setText(next, activity.next && `in ${activity.next}`);
    }];
  });
  for (const area of ["console", "messages"]) showEntries(byId(area), state[area]);
  return Math.max(0, ...[...state.console, ...state.messages].map((entry) => entry.n));
}
