// Keys and scanners. Enter moves on, and a scanned label opens its bottle wherever the cursor is.

import { busy, say, submit, visit } from "./pages.js";

// A label's code, also as Caps Lock or another keyboard layout garbles it; the server reads it.
const CODE = /l[aq]bdb([/\-_!§&>:.])(?:(?!\1)\S)+\1(?:(?!\1)\S)+$/i;
const STEPS = "[data-count], [data-reading], [data-measure]";
const READING_MS = 600;
const BOUNCE_MS = 150;
const UNREADABLE = "Type a whole number, a sum such as 50+13, 0 for none, or NA if it was not counted.";
const LACKING = "Type this reading, or go back and type a count.";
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

// The server judges an estimate and a measurement. A count may be left empty for its readings.
function isAcceptable(field) {
  if (!field.value.trim()) return !field.required;
  return field.matches("[data-measure], [data-reading]") || field.value.includes("/") || total(field.value) !== undefined;
}

// Readings are passed over once their stage has a count, and so are those that came filled in.
function isPassedOver(field) {
  if (!field.matches("[data-reading]")) return false;
  return Boolean(field.defaultValue || field.closest(".estimated").querySelector("[data-count]").value.trim());
}

function moveOn(field) {
  const lacking = field.matches("[data-needed] [data-reading]") && !field.value.trim() && !isPassedOver(field);
  if (lacking || !isAcceptable(field)) {
    field.setAttribute("aria-invalid", "true");
    say(field.form, lacking ? LACKING : UNREADABLE);
    return;
  }
  const fields = [...field.form.querySelectorAll(`${STEPS}, [data-then]`)];
  const next = fields.slice(fields.indexOf(field) + 1).find((other) => !isPassedOver(other));
  if (!next) return submit(field.form);
  next.focus();
  next.select();
}

function enter(event) {
  const field = event.target;
  const code = field.matches(TYPING) && !field.matches("[data-takes-scan]") && field.value.match(CODE);
  if (code) {
    event.preventDefault();
    field.value = field.value.slice(0, code.index);
    field.dispatchEvent(new Event("input", { bubbles: true }));
    visit(`/scan?${new URLSearchParams({ code: code[0] })}`);
  } else if (field.matches(STEPS)) {
    event.preventDefault();
    moveOn(field);
  }
}

let enteredAt = -BOUNCE_MS;

document.addEventListener("keydown", (event) => {
  const scan = document.querySelector("#scan");
  const printable = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey;
  // A scanner's line feed arrives as Ctrl+J, which would open the browser's downloads.
  const lineFeed = event.ctrlKey && event.key === "j" && event.timeStamp - enteredAt < BOUNCE_MS;
  if (event.key === "Enter") enteredAt = event.timeStamp;
  // A held or bounced Enter must not confirm an instruction that nobody has read.
  if (lineFeed || (event.key === "Enter" && (event.repeat || busy()))) event.preventDefault();
  else if (event.key === "Enter" && !event.isComposing) enter(event);
  else if (event.key === "Escape" && event.target === scan) {
    scan.value = "";
    document.querySelector("[autofocus], [data-after-reading]")?.focus();
  }
  // Typing outside a field goes to the scan box, or the Enter that ends a scan would press Done.
  else if (printable && scan && !event.target.matches(TYPING)) scan.focus();
});

// Enter presses Done only once the instruction has been in view, with no Enter, for long enough to read.
function focusAfterReading(button, shownAt) {
  const left = Math.max(shownAt, enteredAt) + READING_MS - performance.now();
  if (left > 0) setTimeout(focusAfterReading, left, button, shownAt);
  else if (document.activeElement === document.body) button.focus({ preventScroll: true });
}

document.addEventListener("labdb:shown", () => {
  const button = document.querySelector("[data-after-reading]");
  if (button) focusAfterReading(button, performance.now());
  // In a bottle that was handed over, go on where the colleague stopped.
  const form = document.querySelector("[name=taken_over]")?.form;
  if (form) [...form.querySelectorAll("[data-count]")].find((field) => !field.value)?.focus();
});

document.addEventListener("input", ({ target }) => {
  if (!target.matches(STEPS)) return;
  if (target.hasAttribute("aria-invalid")) say(target.form, "");
  target.removeAttribute("aria-invalid");
  if (target.matches("[data-count]")) showSum(target);
});

// A tablet's number pad has no plus sign and no letters.
document.addEventListener("pointerdown", (event) => {
  if (event.target.closest("[data-key]")) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  const key = target.closest("[data-key]")?.dataset.key;
  const field = document.activeElement;
  if (!key || !field.matches(STEPS)) return;
  if (key === "Enter") return moveOn(field);
  field.value = key === "+" ? `${field.value}+` : key;
  field.dispatchEvent(new Event("input", { bubbles: true }));
});

document.addEventListener("labdb:restored", () => document.querySelectorAll("[data-count]").forEach(showSum));
