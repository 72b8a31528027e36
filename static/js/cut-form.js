// The job and compare forms: shows only the fields that count for the machine and strategies chosen.
import { byId, page } from "./page.js";

const form = byId("cut-form");
const field = (name) => form.elements[name];

/** `data-when` names conditions that must all hold: a process, a strategy or a shape. */
function showWhatCounts() {
  const process = page.processes[field(page.field).value] ?? "wire";
  const choices = [...form.querySelectorAll('[name="strategy"] option, [name="strategies"]')];
  for (const choice of choices) {
    choice.disabled = page.strategies[choice.value] !== process;
    (choice.closest("label") ?? choice).hidden = choice.disabled;
  }
  const usable = choices.filter((choice) => !choice.disabled);
  if (field("strategy") && !usable.some((choice) => choice.selected)) usable[0].selected = true;

  const corners = field("corners").checked ?? field("corners").value !== "off";
  const holds = new Set([
    process,
    field("shape")?.value ?? "program",
    corners && "use-corner",
    ...usable.filter((choice) => choice.selected || choice.checked).map((choice) => `use-${choice.value}`),
  ]);
  for (const part of form.querySelectorAll("[data-when]")) {
    part.hidden = !part.dataset.when.split(" ").every((condition) => holds.has(condition));
  }
}

function checkUpload(input) {
  const largest = Number(input.dataset.largest);
  input.setCustomValidity(input.files[0]?.size > largest ? `The file is larger than ${largest / 1e6} MB.` : "");
  input.reportValidity();
}

function onProgram(file) {
  field("program").value = "";
  const name = field("name");
  if (name) name.value ||= file.name.replace(/\.[^.]*$/, "").slice(0, name.maxLength);
}

form.addEventListener("change", ({ target }) => {
  if (target.type === "file") checkUpload(target);
  if (target.name === "upload" && target.files.length) onProgram(target.files[0]);
  showWhatCounts();
});

// The browser's own check would stop at hidden fields, and could not show why.
form.noValidate = true;
form.addEventListener("submit", (event) => {
  const wrong = [...form.elements].find((each) => each.name && !each.closest("[hidden]") && !each.checkValidity());
  if (!wrong) return;
  event.preventDefault();
  wrong.reportValidity();
});
showWhatCounts();
