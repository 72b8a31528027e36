import { History } from "./history.js";
import "./orders.js";
import { byId, page } from "./page.js";
import { keepRefreshing } from "./refresh.js";
import { darkMode } from "./theme.js";
import { cornerCells, Toolpath } from "./toolpath.js";

const MOST_CORNERS_LISTED = 1000;

const history = new History(byId("history"));
const toolpath = byId("toolpath") && new Toolpath(byId("toolpath"), listCorners);
const summary = () => byId("summary").dataset;
let samplesDrawn = "0";

function listCorners(corners) {
  const body = byId("corners").querySelector("tbody");
  byId("corners").hidden = !corners.length;
  body.replaceChildren();
  for (const corner of corners.slice(0, MOST_CORNERS_LISTED)) {
    const row = body.insertRow();
    for (const text of cornerCells(corner)) Object.assign(row.insertCell(), { textContent: text, className: "number" });
  }
}

async function draw() {
  const { samples, positionMm, cornersPassed } = summary();
  toolpath?.show(page.job_id, samples === "0" ? null : Number(positionMm), cornersPassed);
  // New samples wait while someone is looking closely.
  const inUse = history.zoomed || byId("panels").matches(":active");
  if (samples === samplesDrawn || inUse) return;
  await history.load();
  samplesDrawn = samples;
}

darkMode.onchange = () => Promise.all([draw(), history.load()]);
draw();
keepRefreshing(() => !("ended" in summary()), draw);
