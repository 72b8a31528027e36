// The rule editor. The server checks and evaluates the form after each edit; this shows the answer.
import { light } from "./firing.js";
import { enableEditing } from "./grid-editing.js";
import "./orders.js";
import { byId, setText, showText } from "./page.js";
import { drawCurves, drawSurface } from "./rule-charts.js";
import { darkMode } from "./theme.js";

const MOST_FIRING_LISTED = 12;
const form = byId("sheet");
const fields = [...form.querySelectorAll("[data-mark]:is(input, select)")];
const tabs = [...form.querySelectorAll('[role="tab"]')];
const panelOf = (tab) => byId(tab.getAttribute("aria-controls"));
const typed = () => JSON.stringify([...fields, byId("reason")].map((field) => field?.value));
let saved = "unsaved" in form.dataset ? null : typed();
let [asking, askAgain, latest] = [false, false, null];

function selectTab(chosen) {
  for (const tab of tabs) {
    tab.ariaSelected = tab === chosen;
    panelOf(tab).hidden = tab !== chosen;
  }
}

function reveal(field) {
  const tab = tabs.find((each) => panelOf(each).contains(field));
  if (tab) selectTab(tab);
  field.focus();
}

function showProblems({ errors, warnings, spellings, shades }) {
  for (const list of form.querySelectorAll(".problems")) list.replaceChildren();
  for (const field of fields) {
    const { name } = field;
    const mark = name in errors ? "error" : name in warnings ? "warning" : "";
    if (field.dataset.mark !== mark) field.dataset.mark = mark;
    if (field.dataset.shade !== String(shades[name] ?? 0)) field.dataset.shade = shades[name] ?? 0;
    field.title = [...(errors[name] ?? []), ...(warnings[name] ?? [])].join("; ");
    if (name in spellings && field !== document.activeElement && !askAgain) field.value = spellings[name];
  }
  const counts = Object.entries({ error: errors, warning: warnings }).map(([mark, found]) => {
    const pairs = Object.entries(found).flatMap(([name, texts]) => texts.map((text) => [name, text]));
    for (const [name, text] of pairs) {
      const item = document.createElement("li");
      item.dataset.mark = mark;
      item.append(name ? Object.assign(document.createElement("a"), { href: `#${name}`, textContent: text }) : text);
      (byId(name)?.closest("[data-group]").querySelector(".problems") ?? byId("general-problems")).append(item);
    }
    return pairs.length && `${pairs.length} ${mark}${pairs.length > 1 ? "s" : ""}`;
  });
  setText(byId("checked"), counts.filter(Boolean).join(", ") || "No problems");
}

function showFiring({ firing = [], outputs = [], probe = [] }) {
  const cellsOf = ({ fields: names, strength }) => names.filter((name) => !name.startsWith("weight")).map((name) => [byId(name), strength]);
  light(firing.flatMap(cellsOf));
  setText(byId("outputs"), outputs.map(([name, value]) => `${name} = ${Number(value.toPrecision(4))}`).join("    "));
  probe.forEach((value, input) => (form.elements[`probe-${input}`].placeholder = Number(value.toPrecision(4))));
  byId("firing").replaceChildren(
    ...firing.slice(0, MOST_FIRING_LISTED).map(({ strength, text }) => {
      const item = document.createElement("li");
      const bar = Object.assign(document.createElement("progress"), { value: strength, ariaHidden: true });
      item.append(strength.toFixed(2), bar, text);
      return item;
    }),
  );
  for (const tab of tabs) {
    const has = (selector) => panelOf(tab).querySelector(selector);
    const sign = has('[data-mark="error"]') ? "✕" : has('[data-mark="warning"]') ? "⚠" : has("[data-firing]") && "●";
    if (sign) tab.dataset.sign = sign;
    else delete tab.dataset.sign;
  }
}

async function draw() {
  const { surface, curves, probe, outputs } = latest;
  byId("see").classList.toggle("stale", !surface);
  if (!surface) return;
  const first = !byId("surface").data;
  await drawSurface(byId("surface"), surface, probe, byId("in-3d").checked);
  if (first) byId("surface").on("plotly_click", probeAt);
  // After the surface has been painted, since that is what the eye is on.
  setTimeout(() => {
    const values = [...probe, ...outputs.map(([, value]) => value)];
    form.querySelectorAll(".curves").forEach((element, place) => drawCurves(element, curves[place], values[place]));
  }, 30);
}

function probeAt({ points: [point] }) {
  const [across, up] = latest.surface.axes;
  form.elements[`probe-${up}`].value = Number(point.y.toPrecision(4));
  form.elements[`probe-${across}`].value = Number(point.x.toPrecision(4));
  ask();
}

/** One request at a time: edits made meanwhile are covered by the next. */
async function ask() {
  askAgain = asking;
  if (asking) return;
  asking = true;
  try {
    // Not through `request`, whose reload at a lapsed login would lose the edits.
    const options = { method: "POST", body: new URLSearchParams(new FormData(form)), signal: AbortSignal.timeout(15000) };
    latest = await (await fetch(form.dataset.preview, options)).json();
    showText(byId("connection"), "");
    showProblems(latest);
    showFiring(latest);
    await draw();
  } catch {
    showText(byId("connection"), "The server does not answer, or your login has lapsed. Your edits are still here: log in again in another tab, then save.");
    byId("see").classList.add("stale");
  }
  asking = false;
  if (askAgain) ask();
}

function onEdit() {
  const edited = typed() !== saved;
  for (const each of document.querySelectorAll("[data-saved-only]")) each.disabled = each.ariaDisabled = edited;
  for (const each of document.querySelectorAll("[data-when-edited]")) each.hidden = !edited;
  ask();
}

if (tabs.length) {
  tabs[0].parentElement.hidden = false;
  selectTab(tabs.find((tab) => panelOf(tab).querySelector('[data-mark="error"]')) ?? tabs[Math.floor(tabs.length / 2)]);
  for (const tab of tabs) tab.onclick = () => selectTab(tab);
}
form.addEventListener("reveal", ({ target }) => reveal(target));
form.addEventListener("click", (event) => {
  if (!event.target.matches(".problems a")) return;
  event.preventDefault();
  reveal(byId(event.target.hash.slice(1)));
});
byId("see").addEventListener("input", ask);
byId("see").addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm;
  if ((event.target === form && !byId("undo")) || (question && !confirm(question))) event.preventDefault();
  else if (event.target === form || question) saved = typed();
});
addEventListener("beforeunload", (event) => byId("undo") && typed() !== saved && event.preventDefault());
if (byId("undo")) enableEditing(form, onEdit, (why) => showText(byId("connection"), why));
darkMode.onchange = () => latest && draw();
onEdit();
