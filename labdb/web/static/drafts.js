// What is typed stays in this browser until the server has stored it.

import { total } from "./bench.js";
import { visit } from "./pages.js";

const PREFIX = "labdb.draft.";
const KEPT_MS = 30 * 24 * 3600 * 1000;

// Storage may be full or switched off; the page must work regardless.
function stored(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

const read = (key) => stored((storage) => JSON.parse(storage.getItem(PREFIX + key)));
const drop = (key) => stored((storage) => storage.removeItem(PREFIX + key));
const fieldsOf = (form) => [...form.querySelectorAll("input[type=text], input[type=date], textarea")];

function keep(form) {
  const edited = fieldsOf(form).filter((field) => field.value !== field.defaultValue);
  const draft = { at: Date.now(), values: Object.fromEntries(edited.map((field) => [field.name, field.value])) };
  if (edited.length) stored((storage) => storage.setItem(PREFIX + form.dataset.draft, JSON.stringify(draft)));
  else drop(form.dataset.draft);
}

function restore(form) {
  const draft = read(form.dataset.draft);
  if (!draft) return;
  for (const field of fieldsOf(form)) field.value = draft.values[field.name] ?? field.value;
  form.closest("details")?.setAttribute("open", "");
  form.querySelector("[data-restored]")?.removeAttribute("hidden");
  const counts = [...form.querySelectorAll("[data-count]")];
  if (form.contains(document.activeElement)) (counts.find((field) => !field.value) ?? counts.at(-1))?.focus();
}

// Counts were typed here for a census that is now stored. If they differ, set them side by side.
function compare(marker) {
  const draft = read(marker.dataset.leftover);
  if (!draft) return;
  const counted = JSON.parse(marker.dataset.counted);
  const readings = JSON.parse(marker.dataset.readings);
  const typed = Object.entries(draft.values).filter(([name]) => name.startsWith("count."));
  const agrees = ([name, text]) => total(text) === counted[name.slice(6)] || text.trim() === readings[name.slice(6)];
  if (typed.every(agrees)) return drop(marker.dataset.leftover);
  const url = new URL(location);
  for (const [name, text] of typed) url.searchParams.set(name.replace("count.", "mine."), text);
  visit(url, { replace: true });
}

document.addEventListener("input", ({ target }) => target.form?.dataset.draft && keep(target.form));

document.addEventListener("labdb:stored", ({ target, detail }) => {
  // Counts that lost to a colleague's are kept until the two have been compared.
  if (!detail.url.search.includes("&mine.")) drop(target.dataset.draft);
  drop(target.dataset.settles);
});

document.addEventListener("labdb:shown", () => {
  document.querySelectorAll("form[data-draft]").forEach(restore);
  document.querySelectorAll("[data-leftover]").forEach(compare);
  document.dispatchEvent(new Event("labdb:restored"));
});

for (const key of stored(Object.keys) ?? []) {
  const name = key.slice(PREFIX.length);
  if (key.startsWith(PREFIX) && !(Date.now() - read(name)?.at < KEPT_MS)) drop(name);
}
