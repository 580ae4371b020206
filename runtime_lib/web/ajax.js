// What a dScript board adds to its pages. A page supplies ajaxUpdate.
(() => {
  const PERIOD_MS = 200;
  let status = null;
  let started = false;
  let sent = Promise.resolve();

  async function poll() {
    const address = location.pathname.replace(/\.[^./]*$/, ".xml");
    const reply = await fetch(address, { cache: "no-store" }).catch(() => null);
    setTimeout(poll, PERIOD_MS);
    if (reply && reply.ok) {
      status = new DOMParser().parseFromString(await reply.text(), "text/xml");
      if (window.ajaxUpdate) window.ajaxUpdate();
    }
  }

  window.startAJAX = () => {
    if (!started) poll();
    started = true;
  };

  // One at a time, since pages set a value and then the variable that acts on it.
  window.newAJAXCommand = (address) => {
    sent = sent.then(() => fetch(address, { cache: "no-store" })).catch(() => null);
  };

  window.getValue = (name) => status?.getElementsByTagName(name)[0]?.textContent ?? null;
})();
