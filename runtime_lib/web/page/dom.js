// Helpers for the document. All that comes from the controller is set as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function add(parent, tag, text = "", className = "") {
  const made = parent.appendChild(document.createElement(tag));
  return Object.assign(made, { textContent: text }, className && { className });
}

export function addButton(parent, text, onclick, className = "") {
  return Object.assign(add(parent, "button", text, className), { type: "button", onclick });
}

export function draw(parent, tag, attributes = {}, text = "") {
  const made = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text; // Or a selection would be lost.
}

// Makes the children of `parent` match `items`. An element that stays keeps the keyboard's focus.
// `make` adds an element to the parent, and returns it with a function that updates it.
export function sync(parent, items, keyOf, make) {
  const known = (parent.synced ??= new Map()), keys = new Set(items.map(keyOf));
  const focused = parent.contains(document.activeElement) && document.activeElement;
  for (const [key, [element]] of known) {
    if (!keys.has(key)) {
      element.remove();
      known.delete(key);
    }
  }
  items.forEach((item, position) => {
    if (!known.has(keyOf(item))) known.set(keyOf(item), make(parent, item));
    const [element, update] = known.get(keyOf(item));
    if (parent.children[position] !== element) parent.insertBefore(element, parent.children[position]);
    update(item);
  });
  if (focused && (focused !== document.activeElement || focused.hidden)) {
    const stays = focused.isConnected && !focused.hidden;
    (stays ? focused : parent.closest("[tabindex]"))?.focus({ preventScroll: true });
  }
}

// Times are on the controller's own calendar, which has no zone. So they are read as UTC.
export const dateTime = (time) => new Date(time).toISOString().slice(0, 19).replace("T", " ");

export function briefTime(time, now) {
  const [whole, today] = [dateTime(time), dateTime(now).slice(0, 11)];
  return whole.startsWith(today) ? whole.slice(11) : whole;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
