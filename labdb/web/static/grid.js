// The grid behaves like a spreadsheet: arrows move up and down, and a block of cells can be pasted.

import { say } from "./pages.js";

const cellsOf = (row) => [...row.querySelectorAll("[data-count]")];
const isNumber = (text) => /^[\d\s+.]+$/.test(text);

// Where each pasted value goes, as [field, text] pairs. A block that could be read two ways is refused.
function placed(lines, field) {
  const rows = [...field.closest("tbody").rows];
  const heads = [...field.closest("table").querySelectorAll("[data-stage]")].map((head) => head.dataset);
  const column = (name) =>
    heads.findIndex(({ stage, label }) => [stage, label].some((each) => each.toLowerCase() === name.toLowerCase()));
  const start = cellsOf(field.closest("tr")).indexOf(field);
  const width = Math.max(...lines.map((line) => line.length));
  let columns = lines[0].map(column);
  let named;
  if (columns.some((index) => index >= 0) && !lines[0].some(isNumber)) {
    named = lines.shift().findIndex((name) => /^(culture|bottle|vial|id)$/i.test(name));
    const twice = columns.find((index, at) => index >= 0 && columns.indexOf(index) !== at);
    if (twice !== undefined) throw Error(`Two columns are headed ${heads[twice].label}. Copy only one of them.`);
  } else {
    named = start === 0 && width === heads.length + 1 ? 0 : -1;
    columns = Array.from({ length: width }, (_, at) => (named === 0 ? at - 1 : at + start));
    if (columns.at(-1) >= heads.length) throw Error("There are too many columns. Copy them with their headings.");
  }
  const first = rows.indexOf(field.closest("tr"));
  const seen = new Set();
  return lines.flatMap((line, at) => {
    if (named >= 0 && !line.some(Boolean)) return [];
    const row = named < 0 ? rows[first + at] : rows.find((each) => each.dataset.culture === line[named]);
    if (!row && named < 0) throw Error("There are more rows than cultures below the cursor.");
    if (!row) throw Error(`'${line[named]}' is not a culture still to be entered here.`);
    if (seen.has(row)) throw Error(`Culture ${line[named]} is there twice.`);
    seen.add(row);
    return columns.flatMap((index, from) => (index < 0 ? [] : [[cellsOf(row)[index], line[from] ?? ""]]));
  });
}

document.addEventListener("paste", (event) => {
  const field = event.target;
  const text = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "");
  if (!field.matches(".sheet [data-count]") || !/[\t\r\n]/.test(text)) return;
  event.preventDefault();
  try {
    const lines = text.split(/\r\n?|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
    for (const [cell, value] of placed(lines, field)) cell.value = value;
    say(field.form, "");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  } catch (error) {
    say(field.form, `Nothing was pasted. ${error.message}`);
  }
});

document.addEventListener("keydown", (event) => {
  const field = event.target;
  if (!field.matches(".sheet [data-count]") || !["ArrowUp", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  const row = field.closest("tr");
  const other = event.key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling;
  if (other) cellsOf(other)[cellsOf(row).indexOf(field)].select();
});
