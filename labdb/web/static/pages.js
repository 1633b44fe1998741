// Forms are sent without leaving the page, so a refusal or a dropped connection loses nothing that was typed.

const PATIENCE_MS = 45_000;
const OFFLINE = "No answer from the server, so this may not be saved. What you typed is kept: try again in a moment.";
let waiting = false;
let address = location.pathname + location.search;

export const busy = () => waiting;

// Show a message in a form's own place for one, or else at the top of the page.
export function say(form, message) {
  const place = form?.querySelector(".problem") ?? document.querySelector("#problem");
  place.textContent = message;
  place.dispatchEvent(new Event("labdb:said", { bubbles: true }));
  if (message) place.scrollIntoView({ block: "nearest" });
}

async function ask(form, url, options = {}) {
  waiting = true;
  form?.setAttribute("aria-busy", "true");
  document.querySelectorAll(".problem").forEach((place) => place.replaceChildren());
  try {
    const signal = form && "slow" in form.dataset ? null : AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch(url, { signal, headers: { "Labdb-In-Place": "1" }, ...options });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const named = response.headers.get("Content-Location");
    const answer = { page, url: new URL(named ?? "", response.url), moved: response.redirected || Boolean(named) };
    if (response.ok && page.querySelector("main")) return answer;
    say(form, page.querySelector("[data-refusal]")?.textContent ?? OFFLINE);
  } catch {
    say(form, OFFLINE);
  } finally {
    waiting = false;
    form?.removeAttribute("aria-busy");
  }
  return null;
}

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
  const action = form.getAttribute("action");
  if (form.method === "get") {
    form.reset();
    return visit(`${action}?${new URLSearchParams(fields)}`);
  }
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
  const answer = await ask(form, action, { method: "POST", body });
  if (!answer) return;
  if (!answer.moved) {
    const preview = document.querySelector("#preview");
    preview.replaceChildren(...answer.page.querySelector("#preview").children);
    preview.focus();
    return;
  }
  if (answer.url.pathname !== "/login") {
    form.dispatchEvent(new CustomEvent("labdb:stored", { bubbles: true, detail: answer }));
  }
  show(answer, action === "/login");
}

document.addEventListener("submit", (event) => {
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

// Opening a panel puts the cursor in it.
document.addEventListener("click", ({ target }) => {
  const panel = target.closest("summary")?.parentElement;
  if (panel && !panel.open) setTimeout(() => panel.querySelector("input[type=text]")?.select());
});

addEventListener("popstate", () => address === location.pathname + location.search || location.reload());
addEventListener("pageshow", (event) => event.persisted && location.reload());
