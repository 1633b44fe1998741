import "./pages.js";
import "./bench.js";
import "./drafts.js";
import "./grid.js";
import "./options.js";

document.querySelector("[autofocus]")?.focus();
document.dispatchEvent(new Event("labdb:shown"));
