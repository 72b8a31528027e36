// Spreadsheet habits for the rule editor's fields: arrow keys, pasting blocks, and one undo history.
import { byId } from "./page.js";

const MOVES = { ArrowUp: [-1, 0], ArrowDown: [1, 0], Enter: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

function cellsAround(input) {
  const rows = [...input.closest("tbody").rows].map((row) => [...row.querySelectorAll("input, select")]);
  const row = rows.findIndex((cells) => cells.includes(input));
  return { rows, row, column: rows[row].indexOf(input) };
}

function move(event) {
  const { target: input, key } = event;
  if (!MOVES[key] || !input.matches(".grid input") || event.shiftKey) return;
  // Left and right move the caret first, unless the whole text is selected.
  const whole = input.selectionEnd - input.selectionStart === input.value.length;
  if (key === "ArrowLeft" && !whole && input.selectionEnd > 0) return;
  if (key === "ArrowRight" && !whole && input.selectionStart < input.value.length) return;
  event.preventDefault();
  const { rows, row, column } = cellsAround(input);
  const next = rows[row + MOVES[key][0]]?.[column + MOVES[key][1]] ?? input;
  next.focus();
  next.select?.();
}

/** The cells that a pasted block fills, each with its text. Headings, where it has them, place it. */
function pasted(input, text) {
  const block = text.replace(/[\r\n]+$/, "").split(/\r?\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const { rows, row, column } = cellsAround(input);
  const table = input.closest("table");
  const places = (names, selector) => {
    const fold = (name) => name.toUpperCase().replace(/^Z[EO0]?$/, "Z");
    const own = [...table.querySelectorAll(selector)].map((heading) => fold(heading.textContent));
    return names.map((name) => own.indexOf(fold(name)));
  };
  const [head, ...body] = block;
  if (body.length === rows.length && head.length === rows[0].length + 1 && table.querySelector(".corner")) {
    const across = places(head.slice(1), '[scope="col"]');
    const down = places(body.map((cells) => cells[0]), '[scope="row"]');
    const corner = table.querySelector(".corner").textContent.split(" \\ ");
    const turned = head[0].replace(/\s/g, "") === `${corner[1]}\\${corner[0]}`;
    const cell = (r, c) => (turned ? rows[places([head[c + 1]], '[scope="row"]')[0]]?.[places([body[r][0]], '[scope="col"]')[0]] : rows[down[r]]?.[across[c]]);
    return body.flatMap((cells, r) => cells.slice(1).map((value, c) => [cell(r, c), value]));
  }
  return block.flatMap((cells, r) => cells.map((value, c) => [rows[row + r]?.[column + c], value]));
}

/** `onEdit` is called after every change, and `onRefusal` with why a paste was not made. */
export function enableEditing(form, onEdit, onRefusal) {
  const known = new Map([...form.querySelectorAll("input, select")].map((field) => [field, field.value]));
  const [past, future] = [[], []];

  function settle() {
    [byId("undo").disabled, byId("redo").disabled] = [!past.length, !future.length];
    onEdit();
  }

  /** Typing on in one field is one step. */
  function record(fields, typing) {
    const step = fields.map((field) => ({ field, before: known.get(field), after: field.value }));
    const last = past.at(-1);
    if (typing && last?.typing && last[0].field === fields[0]) last[0].after = fields[0].value;
    else past.push(Object.assign(step, { typing }));
    for (const field of fields) known.set(field, field.value);
    future.length = 0;
    settle();
  }

  function travel(from, to, side) {
    const step = from.pop();
    if (!step) return;
    for (const change of step) known.set(change.field, (change.field.value = change[side]));
    to.push(Object.assign(step, { typing: false }));
    step[0].field.dispatchEvent(new Event("reveal", { bubbles: true }));
    settle();
  }

  const [undo, redo] = [() => travel(past, future, "before"), () => travel(future, past, "after")];
  [byId("undo").onclick, byId("redo").onclick] = [undo, redo];
  form.addEventListener("input", ({ target }) => record([target], true));
  form.addEventListener("focusin", ({ target }) => {
    if (past.length) past.at(-1).typing = false;
    if (target.matches(".grid:not(.terms) input")) target.select();
  });
  form.addEventListener("keydown", (event) => {
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    if (key !== "z" && key !== "y") return move(event);
    event.preventDefault();
    (key === "y" || event.shiftKey ? redo : undo)();
  });
  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain");
    if (!event.target.matches(".grid input") || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const pairs = pasted(event.target, text);
    if (pairs.some(([field]) => !field)) return onRefusal("Not pasted: the block does not fit the grid from this cell, or has other headings.");
    for (const [field, value] of pairs) field.value = value;
    record(pairs.map(([field]) => field), false);
  });
}
