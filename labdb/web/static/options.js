// An import's refusal names the options that would settle it. Each becomes a button that fills in its field.

// In "leave --interval out", the word after the option is not its value.
const OPTION = /--(?:(before-after)|([a-z-]+)(?: (?!(?:out|is|the)\b)("[^"]*"|'[^']*'|[\p{L}\p{N}_=+.\/-]*[\p{L}\p{N}_]))?)/gu;
// Options parted only by a space belong together, as in --culture Block --culture Rep.
const RUN = new RegExp(`(?:${OPTION.source})(?: (?:${OPTION.source}))*`, "gu");
const PLACEHOLDER = /\b(COLUMN|DATE|DAYS|NAME|TEXT)\b/;

// `value` is null where the message leaves it to the reader.
function settings(form, run) {
  return [...run.matchAll(OPTION)].map(([, flag, name, typed = ""]) => {
    const field = form.elements[(flag ?? name).replaceAll("-", "_")];
    const value = flag ? "true" : typed.replace(/^(["'])(.*)\1$/, "$2");
    return { field, value: value && !PLACEHOLDER.test(value) ? value : null };
  });
}

function apply(form, chosen) {
  const open = chosen.find(({ value }) => value === null);
  for (const { field, value } of chosen.filter((each) => each.value !== null)) {
    field.value = field.matches("textarea") ? `${field.value}\n${value}`.trim() : value;
  }
  if (!open) return form.requestSubmit(form.querySelector("[name=dry_run]"));
  open.field.closest("details").open = true;
  open.field.focus();
}

function button(form, chosen) {
  const made = Object.assign(document.createElement("button"), { type: "button", className: "option" });
  made.textContent = chosen
    .map(({ field, value }) => {
      const label = field.labels[0].querySelector("span").firstChild.textContent.trim();
      return value === null ? `${label}…` : `${label}: ${value === "true" ? "before and after" : value}`;
    })
    .join("; ");
  made.addEventListener("click", () => apply(form, chosen));
  return made;
}

document.addEventListener("labdb:said", ({ target: place }) => {
  const form = place.closest("form[data-options]");
  if (!form) return;
  const [text, parts] = [place.textContent, []];
  let from = 0;
  for (const run of text.matchAll(RUN)) {
    const chosen = settings(form, run[0]);
    if (!chosen.every(({ field }) => field?.closest("details"))) continue;
    parts.push(text.slice(from, run.index), button(form, chosen));
    from = run.index + run[0].length;
  }
  place.replaceChildren(...parts, text.slice(from));
});
