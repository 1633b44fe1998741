// Keys and scanners. Enter moves on, and a scanned label opens its bottle wherever the cursor is.

import { busy, say, visit } from "./pages.js";

const CODE = /labdb\/[^/\s]+\/[^/\s]+$/i;
const MISSING = /^(na|n\/a|nan|null|none|missing|[-–—?.])$/i;
const TYPING = "input:not([type=checkbox], [type=radio], [type=file]), textarea, select";

// The number that a count or a sum of piles stands for; null if it is marked missing, else undefined.
export function total(text) {
  if (MISSING.test(text.trim())) return null;
  const piles = text.split("+").map((pile) => pile.trim());
  if (!piles.every((pile) => /^\d+(\.00?)?$/.test(pile))) return undefined;
  return piles.reduce((sum, pile) => sum + Number(pile), 0);
}

function showSum(field) {
  const output = field.parentElement.querySelector("output");
  const sum = total(field.value);
  if (!output) return;
  if (sum === null) output.value = "missing";
  else output.value = sum !== undefined && field.value.includes("+") ? `= ${sum}` : "";
}

function moveOn(field) {
  const blank = !field.value.trim();
  if (blank ? field.required : total(field.value) === undefined) {
    field.setAttribute("aria-invalid", "true");
    say(field.form, "Type a whole number, a sum such as 50+13, 0 for none, or NA if it was not counted.");
    return;
  }
  const fields = [...field.form.querySelectorAll("[data-count], [data-then]")];
  const next = fields[fields.indexOf(field) + 1];
  if (!next) return field.form.requestSubmit();
  next.focus();
  next.select();
}

function enter(event) {
  const field = event.target;
  const code = field.matches(TYPING) && field.value.match(CODE);
  if (code) {
    event.preventDefault();
    field.value = field.value.slice(0, code.index);
    field.dispatchEvent(new Event("input", { bubbles: true }));
    visit(`/scan?${new URLSearchParams({ code: code[0] })}`);
  } else if (field.matches("[data-count]")) {
    event.preventDefault();
    moveOn(field);
  }
}

document.addEventListener("keydown", (event) => {
  const scan = document.querySelector("#scan");
  const printable = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey;
  // A held or bounced Enter must not confirm an instruction that nobody has read.
  if (event.key === "Enter" && (event.repeat || busy())) event.preventDefault();
  else if (event.key === "Enter" && !event.isComposing) enter(event);
  else if (event.key === "Escape" && event.target === scan) {
    scan.value = "";
    document.querySelector("[autofocus]")?.focus();
  }
  // Typing outside a field goes to the scan box, or the Enter that ends a scan would press Done.
  else if (printable && scan && !event.target.matches(TYPING)) scan.focus();
});

document.addEventListener("input", ({ target }) => {
  if (!target.matches("[data-count]")) return;
  if (target.hasAttribute("aria-invalid")) say(target.form, "");
  target.removeAttribute("aria-invalid");
  showSum(target);
});

// A tablet's number pad has no plus sign and no letters.
document.addEventListener("pointerdown", (event) => {
  if (event.target.closest("[data-key]")) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  const key = target.closest("[data-key]")?.dataset.key;
  const field = document.activeElement;
  if (!key || !field.matches("[data-count]")) return;
  if (key === "Enter") return moveOn(field);
  field.value = key === "+" ? `${field.value}+` : key;
  field.dispatchEvent(new Event("input", { bubbles: true }));
});

document.addEventListener("labdb:restored", () => document.querySelectorAll("[data-count]").forEach(showSum));
