// Forms are sent without leaving the page, so a refusal or a dropped connection loses nothing that was typed.

const PATIENCE_MS = 45_000;
const OFFLINE = "No answer from the server, so this may not be saved. What you typed is kept: try again in a moment.";
let waiting = false;
let address = location.pathname + location.search;

// The button by which each form was last sent.
export const lastPressed = new WeakMap();
export const busy = () => waiting;

// Show a message in a form's own place for one, or else at the top of the page. It is text, or a list of nodes.
export function say(form, message) {
  const place = form?.querySelector(".problem") ?? document.querySelector("#problem");
  place.replaceChildren(...[message].flat().filter(Boolean));
  place.dispatchEvent(new Event("labdb:said", { bubbles: true }));
  if (place.textContent) place.scrollIntoView({ block: "nearest" });
}

// Send a form as if its button were pressed, which older Safari has no method for.
export function submit(form, button = null) {
  if (!form.reportValidity()) return;
  form.dispatchEvent(Object.assign(new Event("submit", { bubbles: true, cancelable: true }), { submitter: button }));
}

// One request, and its answer as a page. It throws if no answer comes in time.
export async function load(url, options = {}, patience = PATIENCE_MS) {
  const stop = new AbortController();
  const timer = patience && setTimeout(() => stop.abort(), patience);
  try {
    const response = await fetch(url, { signal: stop.signal, headers: { "Labdb-In-Place": "1" }, ...options });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const named = response.headers.get("Content-Location");
    const moved = response.redirected || Boolean(named);
    return { page, url: new URL(named ?? "", response.url), moved, ok: response.ok && Boolean(page.querySelector("main")) };
  } finally {
    clearTimeout(timer);
  }
}

// Long work answers with its progress. Show that before `place`, and ask again until the work is over.
export async function outcome(answer, place) {
  let shown = null;
  try {
    for (let work; (work = answer.page.querySelector("[data-work]")); answer = await load(work.dataset.work)) {
      if (!place.isConnected) return answer;
      if (shown) shown.firstElementChild.replaceWith(work.firstElementChild);
      else place.before((shown = work));
    }
    return answer;
  } finally {
    shown?.remove();
  }
}

export const refusalIn = (answer) => [...(answer?.page.querySelector("[data-refusal]")?.childNodes ?? [OFFLINE])];

// `part` is the form, or the part of a long one whose button was pressed.
async function ask(form, url, options = {}, part = form) {
  waiting = true;
  form?.setAttribute("aria-busy", "true");
  document.querySelectorAll(".problem").forEach((place) => place.replaceChildren());
  try {
    const first = await load(url, options, form && "slow" in form.dataset ? 0 : PATIENCE_MS);
    const answer = form ? await outcome(first, part.querySelector(".problem") ?? part) : first;
    if (answer.ok) return answer;
    say(part, refusalIn(answer));
  } catch {
    say(part, OFFLINE);
  } finally {
    waiting = false;
    form?.removeAttribute("aria-busy");
  }
  return null;
}

// A page that is still being made takes the place of its progress bar once it is ready.
document.addEventListener("labdb:shown", async () => {
  const work = document.querySelector("main > [data-work]");
  if (!work) return;
  const place = document.querySelector("#problem");
  try {
    const answer = await outcome({ page: document }, work.nextElementSibling);
    if (place.isConnected) show(answer, true);
  } catch {
    if (place.isConnected) say(null, "No answer from the server. Reload the page in a moment.");
  }
});

document.addEventListener("click", ({ target }) => {
  if (target.dataset?.stop) fetch(target.dataset.stop, { method: "POST" });
});

function show({ page, url }, replace) {
  const same = address === url.pathname + url.search;
  address = url.pathname + url.search;
  history[replace || same ? "replaceState" : "pushState"](null, "", url);
  document.title = page.title;
  document.body.replaceWith(page.body);
  if (!same) scrollTo(0, 0);
  document.querySelector("[autofocus]")?.focus();
  document.dispatchEvent(new Event("labdb:shown"));
}

export async function visit(url, { replace = false } = {}) {
  const answer = await ask(null, url);
  if (answer) show(answer, replace);
}

async function send(form, submitter) {
  const fields = new FormData(form);
  if (submitter?.name) fields.set(submitter.name, submitter.value);
  const action = submitter?.getAttribute("formaction") ?? form.getAttribute("action");
  lastPressed.set(form, submitter);
  if (form.method === "get") {
    form.reset();
    return visit(`${action}?${new URLSearchParams(fields)}`);
  }
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
  const part = submitter?.closest("[data-part]") ?? form;
  const answer = await ask(form, action, { method: "POST", body }, part);
  if (!answer) return;
  if (!answer.moved) {
    const preview = part.querySelector("[data-preview]") ?? document.querySelector("#preview");
    preview.replaceChildren(...answer.page.querySelector("#preview").children);
    preview.focus();
    preview.dispatchEvent(new Event("labdb:previewed", { bubbles: true }));
    return;
  }
  if (answer.url.pathname !== "/login") {
    form.dispatchEvent(new CustomEvent("labdb:stored", { bubbles: true, detail: answer }));
  }
  show(answer, action === "/login");
}

document.addEventListener("submit", (event) => {
  // A file to download is left to the browser.
  if (event.submitter?.hasAttribute("data-download")) return;
  event.preventDefault();
  if (!waiting) send(event.target, event.submitter);
});

// The second half of a double click must not press whatever button has just taken the first one's place.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("button:not([data-key]), a.button")) event.preventDefault();
});

// A preview holds only for what was typed when it was made.
document.addEventListener("input", ({ target }) => {
  if (target.form && "previewed" in target.form.dataset) document.querySelector("#preview").replaceChildren();
});

// Opening a panel that asks for something puts the cursor in it.
document.addEventListener("click", ({ target }) => {
  const panel = target.closest("summary")?.parentElement;
  if (panel && !panel.open && !panel.closest("[data-designer]")) setTimeout(() => panel.querySelector("input[type=text]")?.select());
});

addEventListener("popstate", () => address === location.pathname + location.search || location.reload());
addEventListener("pageshow", (event) => event.persisted && location.reload());
