import { History } from "./history.js";
import "./orders.js";
import { byId, page } from "./page.js";
import { keepRefreshing } from "./refresh.js";
import { darkMode } from "./theme.js";
import { Toolpath } from "./toolpath.js";

const history = new History(byId("history"));
const toolpath = new Toolpath(byId("toolpath"));
const summary = () => byId("summary").dataset;
let samplesDrawn = "0";

async function draw() {
  const { samples, positionMm } = summary();
  await toolpath.show(page.job_id, samples === "0" ? null : Number(positionMm));
  // New samples wait while someone is looking closely.
  const inUse = history.zoomed || byId("panels").matches(":active");
  if (samples === samplesDrawn || inUse) return;
  await history.load();
  samplesDrawn = samples;
}

darkMode.onchange = () => Promise.all([draw(), history.load()]);
draw();
keepRefreshing(() => !("ended" in summary()), draw);
