// Polls the run, and hands its state to each part of the page.

import { showActivity } from "./activity.js";
import { eventsWanted, showAlarms, showHistory } from "./alarms.js";
import { byId, setText } from "./dom.js";
import { pointQuery, showPoints } from "./points.js";
import { ask, run } from "./run.js";
import { showSettings } from "./settings.js";
import { showStatus } from "./status.js";
import { refreshTrends } from "./trends.js";

const PERIOD = 500, RECORDS_PERIOD = 3000;
let lastEntry = 0, recordsAt = -Infinity, alarmsSeen = "", timer, isBusy = false, isWanted = false;

function notify(text) {
  setText(byId("notice"), text);
  byId("notice").hidden = !text;
}

async function update() {
  const state = await ask("state", { after: lastEntry, ...pointQuery() });
  if (run.state && run.state.run !== state.run) return location.reload();
  Object.assign(run, { state, mayWrite: state.writable && state.authorised });
  document.body.className = "";
  showStatus(state);
  showAlarms(state);
  showPoints(state);
  lastEntry = Math.max(lastEntry, showActivity(state));
  notify(state.died ? `The program has died: ${state.died}` : run.refusal);
  refreshTrends();
  const alarms = JSON.stringify(state.alarm_counts);
  if (alarms !== alarmsSeen || performance.now() - recordsAt > RECORDS_PERIOD) {
    [alarmsSeen, recordsAt] = [alarms, performance.now()];
    await ask("records", { events: eventsWanted() }).then(showRecords, (error) => notify(error.message));
  }
}

function showRecords(records) {
  showHistory(records.history);
  showSettings(records.forms);
}

async function poll() {
  clearTimeout(timer);
  [isBusy, isWanted] = [true, false];
  try {
    await update();
  } catch (error) {
    document.body.className = "stale";
    if (error.status === 401) byId("login").hidden = false;
    notify(error.status ? error.message : "The run does not answer, so these values are old.");
  }
  isBusy = false;
  timer = setTimeout(poll, isWanted ? 0 : PERIOD);
}

run.refresh = () => {
  recordsAt = -Infinity;
  if (isBusy) isWanted = true;
  else poll();
};
for (const button of document.querySelectorAll("[data-close]")) {
  button.onclick = () => button.closest("dialog").close();
}
// A jump to a section must not end behind the bar at the top.
new ResizeObserver(([bar]) => {
  document.documentElement.style.scrollPaddingTop = `${bar.target.offsetHeight + 8}px`;
}).observe(byId("top"));
poll();
