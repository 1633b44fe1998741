// A way out that means "the same again, with these values" becomes a button, if the form has those fields.

import { lastPressed, submit } from "./pages.js";

const fieldFor = (form, name) => form.querySelector(`[name="${CSS.escape(name)}"]`);

// A value as it is typed: a list takes a line for each item, and a mapping has lines such as P=pupae.
function typed(value) {
  if (Array.isArray(value)) return value.map((item) => item ?? "").join("\n");
  if (typeof value !== "object") return String(value);
  return Object.entries(value).map(([key, item]) => `${key}=${[item ?? ""].flat().join("+")}`).join("\n");
}

const isOpen = (value) => value === null || (typeof value === "object" && Object.values(value).includes(null));

function fill(form, name, value) {
  const field = fieldFor(form, name);
  if (field.type === "checkbox") field.checked = Boolean(value);
  else if (field.type === "radio") form.elements[name].value = value;
  else field.value = value === false ? "" : typed(value);
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

// A value that is left to the reader gets the cursor. With none left, the form is sent again.
function take(form, values) {
  for (const [name, value] of values) if (value !== null) fill(form, name, value);
  const open = values.find(([, value]) => isOpen(value));
  if (!open) return submit(form, lastPressed.get(form));
  const field = fieldFor(form, open[0]);
  for (let panel = field.closest("details"); panel; panel = panel.parentElement.closest("details")) panel.open = true;
  field.focus();
}

function offer({ target }) {
  for (const way of target.querySelectorAll("form span[data-again]")) {
    const [form, values] = [way.closest("form"), Object.entries(JSON.parse(way.dataset.again))];
    if (!values.every(([name]) => fieldFor(form, name))) continue;
    const button = Object.assign(document.createElement("button"), { type: "button", className: "option" });
    button.textContent = way.textContent.replace(/\.$/, "");
    button.addEventListener("click", () => take(form, values));
    way.replaceWith(button);
  }
}

for (const moment of ["labdb:said", "labdb:shown", "labdb:previewed"]) document.addEventListener(moment, offer);
