// Requests, the token, and small helpers. The scripts are joined into one module, in page.py's order.

const $ = (id) => document.getElementById(id);
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** The browser's lasting storage or, where that is switched off, an object that lasts as long as the page. */
const shelf = (() => {
  try {
    return window.localStorage ?? {};
  } catch {
    return {};
  }
})();

/** Resolves once the tab is visible. */
async function whenVisible() {
  while (document.hidden) await new Promise((resolve) => document.addEventListener("visibilitychange", resolve, { once: true }));
}

/** An element whose strings stay text. */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** A table from the texts or nodes of its head and its rows. */
function table(head, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, element("thead", {}, line("th", head)), ...rows.map((row) => line("td", row)));
}

function say(id, text) {
  $(id).textContent = text;
  $(id).hidden = !text;
}

class Refusal extends Error {
  /** `reason` is the server's fixed word for the cause, and `field` what it blames. A proxy's answer has neither. */
  constructor(status, message, reason = "", field = "") {
    super(message);
    Object.assign(this, { status, reason, field });
  }
}

let signingIn = null;

function signIn() {
  signingIn ??= new Promise((resolve) => {
    $("refused").hidden = !sessionStorage.token;
    $("sign-in").showModal();
    $("sign-in").onclose = () => {
      signingIn = null;
      resolve();
    };
    $("sign-in").onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.token = $("token").value.trim().replace(/[^!-~]/g, "?");
      $("token").value = "";
      $("sign-in").close();
    };
  });
  return signingIn;
}

/** `fetch`, with the token. Throws a Refusal with the server's message, in the words of `form`. */
async function request(path, { form, ...options } = {}) {
  for (;;) {
    const token = sessionStorage.token;
    const headers = { ...options.headers, ...(token && { Authorization: `Bearer ${token}` }) };
    const response = await fetch(path, { ...options, headers });
    if (response.ok) return response;
    const { message, reason } = await response.json().catch(() => ({ message: response.statusText }));
    if (response.status !== 401) throw new Refusal(response.status, inOwnWords(message, form), reason, message.split(":")[0]);
    if (token === sessionStorage.token) await signIn();
  }
}

const requestJson = async (path, options) => (await request(path, options)).json();

/**
 * A job's events up to `done`, resuming after any break. EventSource cannot send a token.
 * A hidden tab gives its connection back, since browsers allow only six to a server.
 */
async function* events(id, signal) {
  let last = 0;
  while (!signal.aborted) {
    await whenVisible();
    const silence = new AbortController();
    let timer;
    const rearm = () => {
      clearTimeout(timer);
      timer = setTimeout(() => silence.abort(), 10_000);
    };
    document.addEventListener("visibilitychange", () => silence.abort(), { signal: silence.signal });
    try {
      rearm();
      const response = await request(`api/v1/jobs/${id}/events?plans=false`, {
        headers: { "Last-Event-ID": last },
        signal: AbortSignal.any([signal, silence.signal]),
      });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let rest = "", chunk; !(chunk = await reader.read()).done; rearm()) {
        const lines = (rest + chunk.value).split("\n");
        rest = lines.pop();
        for (const line of lines.filter((line) => line.startsWith("data: "))) {
          const event = JSON.parse(line.slice(6));
          last = event.sequence;
          yield event;
          if (event.kind === "done") return;
        }
      }
    } catch (error) {
      if (error.status === 404) throw error;
    } finally {
      clearTimeout(timer);
      silence.abort();
    }
    await pause(1000);
  }
}
