// The designer. The server keeps the form and the TOML in step; this sends each change, and shows what comes back.

import { load, refusalIn, say } from "./pages.js";

const PAUSE_MS = 350;
let timer = null;
let latest = 0;

const designer = () => document.querySelector("form[data-designer]");
const storageKey = () => `labdb.design.${location.search}`;

// The text outlives a reload, in this tab. Storage may be full or switched off.
function stored(action) {
  try {
    return action(sessionStorage);
  } catch {
    return null;
  }
}

// While one view of the protocol is out of date it cannot be edited, or the change would be lost.
function lock(form, { fields = false, text = false }) {
  form.querySelector("#fields").disabled = fields;
  form.elements.text.readOnly = text;
  form.toggleAttribute("data-pending", fields || text);
}

function showFaults(form, page) {
  const faults = new Map([...page.querySelectorAll("[data-fault]")].map((fault) => [fault.dataset.fault, fault.textContent]));
  for (const place of form.querySelectorAll("[data-fault]")) {
    place.textContent = faults.get(place.dataset.fault) ?? "";
    const field = place.closest(".setting")?.querySelector("[name]");
    if (place.textContent) field?.setAttribute("aria-invalid", "true");
    else field?.removeAttribute("aria-invalid");
  }
  for (const summary of page.querySelectorAll(".item > summary")) {
    const own = form.querySelector(`.item[data-place="${CSS.escape(summary.parentElement.dataset.place)}"] > summary`);
    if (own) own.textContent = summary.textContent;
  }
}

function showFields(form, page) {
  const [old, fresh] = [form.querySelector("#fields"), page.querySelector("#fields")];
  const open = new Set([...old.querySelectorAll("details[open]")].map((panel) => panel.dataset.panel));
  for (const panel of fresh.querySelectorAll("details")) panel.open = panel.open || open.has(panel.dataset.panel);
  old.replaceWith(fresh);
  const changed = fresh.querySelector(`[data-place="${CSS.escape(fresh.dataset.changed)}"]`);
  (changed?.matches(".item") ? changed.querySelector("[name]") : changed)?.focus();
}

// `rebuild` is for a change that the fields do not show yet: in the TOML, or by the button that says `action`.
async function refresh(form, { rebuild = false, action = "" } = {}) {
  clearTimeout(timer);
  const turn = ++latest;
  const body = new URLSearchParams(new FormData(form));
  body.set("do", action);
  if (action) lock(form, { fields: true, text: true });
  const answer = await load("/design", { method: "POST", body }).catch(() => null);
  if (turn !== latest || !form.isConnected) return;
  if (!answer?.page.querySelector("form[data-designer]")) {
    lock(form, { fields: rebuild && !action });
    return say(null, answer?.ok ? "Your login has ended. Reload the page: your changes are kept." : refusalIn(answer));
  }
  const { page } = answer;
  const fresh = page.querySelector("form[data-designer]").elements;
  say(null, "");
  if (form.elements.text.value !== fresh.text.value) form.elements.text.value = fresh.text.value;
  form.elements.digest.value = fresh.digest.value;
  if (rebuild || action) showFields(form, page);
  else showFaults(form, page);
  const worked = form.querySelector("#worked");
  if (!worked.contains(document.activeElement)) worked.replaceWith(page.querySelector("#worked"));
  for (const part of page.querySelectorAll("[data-live]")) document.getElementById(part.id).replaceWith(part);
  lock(form, {});
  stored((storage) => storage.setItem(storageKey(), form.elements.text.value));
}

// What was simulated or previewed holds only for the protocol as it then was.
const forgetResults = (within) => within.querySelectorAll("[data-preview]").forEach((result) => result.replaceChildren());

document.addEventListener("input", ({ target }) => {
  const form = target.closest("form[data-designer]");
  if (!form || target.name.startsWith("new ")) return;
  if (target.closest("[data-part]")) return target.name === "reason" || forgetResults(target.closest("[data-part]"));
  const rebuild = target.name === "text" || form.querySelector("#fields").disabled;
  if (!target.closest("#worked")) forgetResults(form);
  lock(form, { fields: rebuild, text: !rebuild });
  latest++;
  clearTimeout(timer);
  timer = setTimeout(() => refresh(form, { rebuild }), PAUSE_MS);
});

// This comes before the handler of pages.js, which sends the other buttons' forms.
addEventListener(
  "submit",
  (event) => {
    if (event.target !== designer() || event.submitter?.hasAttribute("formaction")) return;
    event.preventDefault();
    event.stopPropagation();
    const action = event.submitter?.value ?? "";
    if (action) forgetResults(event.target);
    refresh(event.target, { action, rebuild: event.target.querySelector("#fields").disabled });
  },
  true,
);

document.addEventListener("labdb:shown", () => {
  const form = designer();
  const kept = form && stored((storage) => storage.getItem(storageKey()));
  if (!kept || kept === form.elements.text.value) return;
  document.querySelector("[data-kept]").hidden = false;
  form.elements.text.value = kept;
  lock(form, { fields: true });
  refresh(form, { rebuild: true });
});

document.addEventListener("labdb:stored", ({ target, detail }) => {
  // A file that was just chosen must not be replaced by an earlier draft of a blank protocol.
  if (detail.url.pathname === "/design" && target.elements.file?.value) {
    stored((storage) => storage.setItem("labdb.design.", detail.page.querySelector("[name=text]").value));
  }
  if (target === designer()) stored((storage) => storage.removeItem(storageKey()));
});

document.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-discard]")) return;
  stored((storage) => storage.removeItem(storageKey()));
  location.reload();
});
