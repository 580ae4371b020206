// The link to the run: its token, its requests, and the latest state that it has given.

const PATIENCE = 20000;

export const run = {
  state: null,
  mayWrite: false,
  token: new URLSearchParams(location.hash.slice(1)).get("token") || sessionStorage.token || "",
  refusal: "",
  refresh: () => {},
};
if (location.hash.includes("token=")) history.replaceState(null, "", location.pathname);
sessionStorage.token = run.token;

async function request(path, body) {
  const headers = { Authorization: `Bearer ${run.token}` }, signal = AbortSignal.timeout(PATIENCE);
  const reply = await fetch(path, { headers, signal, ...(body && { method: "POST", body }) });
  if (!reply.ok) throw Object.assign(new Error(await reply.text()), { status: reply.status });
  return reply;
}

export async function ask(route, query) {
  return (await request(`/live/${route}?${new URLSearchParams(query)}`)).json();
}

// Returns the reason for a refusal, or an empty text.
export async function attempt(action, fields = {}) {
  try {
    await request("/live/command", JSON.stringify({ action, ...fields }));
    return "";
  } catch (error) {
    return error.status ? error.message : "The run did not answer, so it is not known whether this was done.";
  } finally {
    run.refresh();
  }
}

// For a button outside a dialog, whose refusal goes to the top of the page.
export async function command(action, fields) {
  run.refusal = await attempt(action, fields);
}

export function whyLocked() {
  if (run.mayWrite) return "";
  return run.state.writable
    ? "To make changes, enter the token at the top of the page."
    : "This site is read-only. Its file would need web.writes = true.";
}
