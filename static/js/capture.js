// A capture's waveform with each pulse marked. A zoom fetches that stretch in more detail.
import { api, byId, page, showText } from "./page.js";
import { baseAxis, baseLayout, colour, CONFIG, darkMode } from "./theme.js";

const MARKS = {
  normal: { symbol: "circle", colour: "muted", row: 2 },
  arc: { symbol: "triangle-up", colour: "warning-edge", row: 1 },
  short: { symbol: "x", colour: "fault-edge", row: 0 },
};
const chart = byId("waveform");
let asked = 0;

function draw(found, range) {
  const line = ({ time_us, values }, name, unit, yaxis) => ({
    name, x: time_us, y: values, yaxis, mode: "lines", line: { color: colour("trace"), width: 1 },
    hovertemplate: `%{y:.1f} ${unit} at %{x:.2f} µs<extra></extra>`,
  });
  const marks = Object.entries(MARKS).map(([kind, mark]) => {
    const own = found.pulses.filter((pulse) => pulse.kind === kind);
    return {
      name: kind, x: own.map((pulse) => (pulse.start_us + pulse.end_us) / 2), y: own.map(() => mark.row), yaxis: "y3",
      mode: "markers", marker: { symbol: mark.symbol, size: 8, color: colour(mark.colour) },
      customdata: own.map((pulse) => pulse.delay_us),
      hovertemplate: `${kind} at %{x:.2f} µs<br>Ignition delay %{customdata:.2f} µs<extra></extra>`,
    };
  });
  const axis = (domain, text) => ({ ...baseAxis(), domain, title: { text }, fixedrange: true, automargin: true });
  const rows = { range: [-0.6, 2.6], tickvals: [2, 1, 0], ticktext: ["Normal", "Arc", "Short"] };
  const times = found.voltage.time_us;
  const layout = {
    ...baseLayout(),
    margin: { l: 10, r: 10, t: 10, b: 10 },
    xaxis: { ...baseAxis(), title: { text: "Time (µs)" }, automargin: true, exponentformat: "none", range: range ?? [0, times.at(-1)] },
    yaxis: axis([0, 0.36], "Current (A)"),
    yaxis2: axis([0.42, 0.78], "Gap voltage (V)"),
    yaxis3: { ...axis([0.83, 1], ""), ...rows },
  };
  const traces = [line(found.current, "current", "A", "y"), line(found.voltage, "voltage", "V", "y2"), ...marks];
  showText(byId("unmarked"), found.unmarked ? `${found.unmarked} more pulses are not marked. Zoom in to see them.` : "");
  return Plotly.react(chart, traces, layout, { ...CONFIG, doubleClick: false });
}

async function load(range) {
  const mine = ++asked;
  const stretch = range ? { start_us: Math.max(range[0], 0), end_us: Math.max(range[1], 0) } : {};
  try {
    const found = await api(`captures/${page.capture_id}/waveform?${new URLSearchParams({ ...page.thresholds, ...stretch })}`);
    if (mine === asked) await draw(found, range);
  } catch (error) {
    showText(byId("unmarked"), `The waveform could not be loaded: ${error.message}.`);
  }
}

await load();
chart.on("plotly_relayout", (change) => "xaxis.range[0]" in change && load([...chart.layout.xaxis.range]));
chart.on("plotly_doubleclick", () => load());
byId("whole").onclick = darkMode.onchange = () => load();
byId("delete")?.addEventListener("submit", (event) => confirm("Delete this capture?") || event.preventDefault());
