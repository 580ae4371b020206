// The list of points, with their lamps and switches, and the dialog that sets one.

import { add, addButton, byId, counted, draw, setText, sync } from "./dom.js";
import { attempt, command, run, whyLocked } from "./run.js";
import { isCharted, toggleTrend } from "./trends.js";

let page = 0;

export const pointQuery = () => ({ search: byId("filter").value, only: byId("only").value, page });

function flagsOf(point) {
  const theirs = point.shadow && `not sent; theirs: ${point.shadow.theirs || "?"}`;
  return [
    [point.alarm && "alarm", "red solid"],
    [point.quality !== "good" && point.quality, point.quality === "bad" ? "red" : "amber"],
    [point.forced && "forced", "violet"],
    [theirs, point.shadow?.verdict === "differs" ? "red" : "violet"],
  ].filter(([text]) => text);
}

// On a real site, one slip of a finger must not start a pump. So the dialog asks first.
function flip(point) {
  const value = Number(point.value) ? "0" : "1";
  if (run.state.steering && !point.forced) command("set", { point: point.name, value });
  else openEditor(point, value);
}

function pointRow(list) {
  let point;
  const row = add(list, "li"), chart = addButton(row, "", () => toggleTrend(point.name), "chart");
  draw(draw(chart, "svg", { viewBox: "0 0 16 16", "aria-hidden": true }), "path", { d: "M1 12l4-6 4 4 6-8" });
  const words = add(row, "div", "", "words"), name = addButton(words, "", () => openEditor(point), "name");
  const flags = add(words, "span"), description = add(words, "div", "", "quiet");
  const reading = add(row, "div", "", "reading"), value = add(reading, "span", "", "value");
  const unit = add(reading, "span", "", "unit"), lamp = add(reading, "span", "", "lamp");
  const toggle = Object.assign(addButton(reading, "", () => flip(point), "switch"), { role: "switch" });
  const age = add(row, "span", "", "age quiet");
  age.title = "Time since its last update";
  return [row, (latest) => {
    point = latest;
    const title = point.label || point.name, isOn = Boolean(Number(point.value));
    const hasSwitch = point.boolean && point.switchable && run.mayWrite && !run.state.shadow;
    setText(name, title);
    setText(description, [point.label && point.name, point.description].filter(Boolean).join(" · "));
    setText(value, point.shown);
    setText(unit, point.unit);
    setText(age, point.age);
    sync(flags, flagsOf(point), String, (parent, [text, colour]) => [add(parent, "span", text, `badge ${colour}`), () => {}]);
    Object.assign(lamp, { hidden: !point.boolean || hasSwitch, className: isOn ? "lamp on" : "lamp" });
    Object.assign(toggle, { hidden: !hasSwitch, ariaChecked: isOn, ariaLabel: title });
    Object.assign(chart, { disabled: !point.numeric, ariaPressed: isCharted(point.name), ariaLabel: `Trend of ${title}` });
    row.className = [point.quality, point.alarm && "alarm", !point.numeric && "text"].filter(Boolean).join(" ");
  }];
}

export function showPoints({ points, paging: { first, size, found, all } }) {
  sync(byId("points"), points, (point) => point.name, pointRow);
  setText(byId("count"), found < all ? `${found} of ${counted(all, "point")}` : all.toLocaleString("en"));
  setText(byId("page"), `${first + 1} to ${first + points.length}`);
  byId("paging").hidden = found <= size;
  byId("previous").ariaDisabled = !first;
  byId("next").ariaDisabled = first + size >= found;
}

function valueField(point, value) {
  const label = byId("value-label"), names = point.states.length ? point.states : point.boolean ? ["Off", "On"] : [];
  label.replaceChildren(point.unit ? `New value, in ${point.unit}` : "New value");
  const field = add(label, names[Number(value)] ? "select" : "input");
  if (field.tagName === "SELECT") names.forEach((name, n) => field.add(new Option(name, n)));
  return Object.assign(field, { id: "value", value, autocomplete: "off" });
}

function openEditor(point, value = point.value) {
  const dialog = byId("editor"), field = valueField(point, value), { steering, shadow } = run.state;
  const locked = point.secret ? "This point holds a password, so the page leaves it alone." : whyLocked();
  const reach = shadow ? "This is a shadow run, so a change stays here." : "This is the real plant.";
  setText(byId("chosen"), point.label || point.name);
  setText(byId("editor-note"), locked || `${steering ? "" : reach} Set gives it the value once. Force holds it there until you release it.`);
  setText(byId("editor-error"), "");
  field.disabled = Boolean(locked);
  for (const button of dialog.querySelectorAll("[data-action]")) {
    button.hidden = Boolean(locked) || button.dataset.action === (point.forced ? "set" : "release");
  }
  dialog.querySelector("form").onsubmit = async (event) => {
    event.preventDefault();
    const action = event.submitter.hidden ? "force" : event.submitter.dataset.action;
    const refusal = await attempt(action, { point: point.name, value: field.value });
    setText(byId("editor-error"), refusal);
    if (!refusal) dialog.close();
  };
  dialog.showModal();
  field.select?.();
}

const shownPage = () => run.state.paging.first / run.state.paging.size;

function turnTo(wanted) {
  page = Math.max(wanted, 0);
  byId("points").scrollTop = 0;
  run.refresh();
}

byId("filter").oninput = byId("only").onchange = () => turnTo(0);
byId("previous").onclick = () => turnTo(shownPage() - 1);
byId("next").onclick = () => turnTo(shownPage() + 1);
