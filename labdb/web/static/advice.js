// A way out that means "the same again, with these values" becomes a button, if the form has those fields.

import { lastPressed, submit } from "./pages.js";

// In a form of several parts, a part's fields are named after it, as in power.parameter.
function fieldFor(part, name) {
  const names = [name, `${part.id}.${name}`].map((full) => `[name="${CSS.escape(full)}"]`);
  return part.querySelector(names.join());
}

// A value as it is typed: a list takes a line for each item, and a mapping has lines such as P=pupae.
function typed(value) {
  if (Array.isArray(value)) return value.map((item) => item ?? "").join("\n");
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, item]) => `${key}=${[item ?? ""].flat().join("+")}`).join("\n");
}

const isOpen = (value) => value === null || (typeof value === "object" && Object.values(value).includes(null));

function fill(part, name, value) {
  const field = fieldFor(part, name);
  if (field.type === "checkbox") field.checked = Boolean(value);
  else if (field.type === "radio") field.form.elements[field.name].value = value;
  else field.value = value === false ? "" : typed(value);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

// A value that is left to the reader gets the cursor. With none left, the form is sent again.
function take(part, values) {
  for (const [name, value] of values) if (value !== null) fill(part, name, value);
  const open = values.find(([, value]) => isOpen(value));
  if (!open) return submit(part.closest("form"), lastPressed.get(part.closest("form")));
  const field = fieldFor(part, open[0]);
  for (let panel = field.closest("details"); panel; panel = panel.parentElement.closest("details")) panel.open = true;
  field.focus();
}

function offer({ target }) {
  for (const way of target.querySelectorAll("form span[data-again]")) {
    const [part, values] = [way.closest("[data-part], form"), Object.entries(JSON.parse(way.dataset.again))];
    if (!values.every(([name]) => fieldFor(part, name))) continue;
    const button = Object.assign(document.createElement("button"), { type: "button", className: "option" });
    button.textContent = way.textContent.replace(/\.$/, "");
    button.addEventListener("click", () => take(part, values));
    way.replaceWith(button);
  }
}

for (const moment of ["labdb:said", "labdb:shown", "labdb:previewed"]) document.addEventListener(moment, offer);
