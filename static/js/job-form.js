import { byId } from "./page.js";

const [strategy, upload, name] = ["strategy", "upload", "name"].map((field) => byId(`id_${field}`));

function showSettings() {
  for (const fields of document.querySelectorAll("[data-strategy]")) {
    const unused = fields.dataset.strategy !== strategy.value;
    fields.hidden = unused;
    // Read-only fields are still sent, so they keep their values, but cannot block the form.
    for (const input of fields.querySelectorAll("input")) input.readOnly = unused;
  }
}

function checkUpload() {
  const [file] = upload.files;
  const largest = Number(upload.dataset.largest);
  upload.setCustomValidity(file?.size > largest ? `The file is larger than ${largest / 1e6} MB.` : "");
  upload.reportValidity();
  if (!file) return;
  byId("id_program").value = "";
  name.value ||= file.name.replace(/\.[^.]*$/, "").slice(0, name.maxLength);
}

if (strategy) {
  strategy.onchange = showSettings;
  upload.onchange = checkUpload;
  showSettings();
}
