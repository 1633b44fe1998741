// A photo of a label is sent as soon as it is taken, and a form whose photo is kept is ready for the next.

import { submit } from "./pages.js";

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-send-at-once]") || !target.files.length) return;
  submit(target.form);
  // Phones give every photo the same name, and the same name again would be no change.
  target.value = "";
});

document.addEventListener("labdb:previewed", ({ target }) => target.closest(".attach form")?.reset());
