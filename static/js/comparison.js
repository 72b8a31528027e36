// Runs overlaid: the first seed of each strategy, or a replay beside its recording.
import { byId, page } from "./page.js";
import { legendKey, newPanel, plotlyLine } from "./panel-parts.js";
import { keepRefreshing } from "./refresh.js";
import { asText, baseAxis, baseLayout, colour, CONFIG, darkMode } from "./theme.js";

const DASHES = [undefined, "7,3", "2,2", "9,3,2,3", "4,4", "12,4"];
const style = (place) => ({ colour: `series-${place}`, width: 1.6, dash: DASHES[place] });
const panels = page.signals.map((signal) => newPanel(signal, true));
let drawn = "";

function traces(runs, signal) {
  const { decimals, unit } = page.quantities[signal];
  return runs.flatMap((run, place) => {
    if (!run) return [];
    const [x, y, name] = [run.time, run.signals[signal], page.labels[place]];
    const hovertemplate = `%{y:.${decimals}f} ${unit} at %{x:.0f} s<br>${asText(name)}<extra></extra>`;
    const line = { name, x, y, mode: "lines", line: plotlyLine(style(place)), hovertemplate };
    const marker = { symbol: "x", size: 11, color: colour("fault-edge") };
    const wireBreak = { x: x.slice(-1), y: y.slice(-1), mode: "markers", marker, hoverinfo: "text", hovertext: `Wire break<br>${asText(name)}` };
    return run.broke ? [line, wireBreak] : [line];
  });
}

function draw() {
  const text = byId("plotted").textContent;
  const runs = JSON.parse(text);
  byId("charts").hidden = !runs.some(Boolean);
  if (byId("charts").hidden || drawn === text + darkMode.matches) return;
  drawn = text + darkMode.matches;
  for (const panel of panels) {
    const layout = {
      ...baseLayout(),
      margin: { l: 10, r: 10, t: 8, b: 10 },
      xaxis: { ...baseAxis(), ticksuffix: " s", automargin: true, exponentformat: "none" },
      yaxis: { ...baseAxis(), automargin: true, exponentformat: "none", nticks: 5 },
      uirevision: 1,
    };
    Plotly.react(panel.querySelector(".plot"), traces(runs, panel.dataset.signal), layout, CONFIG);
  }
}

byId("panels").append(...panels);
byId("legend").append(...page.labels.map((label, place) => legendKey(style(place), label)));
darkMode.onchange = draw;
draw();
keepRefreshing(() => "running" in byId("study").dataset, draw);
