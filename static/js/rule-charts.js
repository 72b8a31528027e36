// The control surface and the membership functions.
import { asText, baseAxis, baseLayout, colour, CONFIG } from "./theme.js";

const axis = (name, more) => ({ ...baseAxis(), title: { text: asText(name), standoff: 4 }, fixedrange: true, ...more });

export function drawSurface(element, { x, y, z, axes, names }, probe, in3d) {
  const [across, up] = axes.map((input) => probe[input]);
  const layout = { ...baseLayout(), margin: { l: 46, r: 4, t: 6, b: 40 }, xaxis: axis(names[0]), uirevision: in3d };
  if (z.length === 1) {
    const line = { x, y: z[0], mode: "lines", line: { color: colour("accent") }, hoverinfo: "x+y" };
    return Plotly.react(element, [line], { ...layout, yaxis: axis(names[2]) }, CONFIG);
  }
  const values = z.flat();
  const signed = Math.min(...values) < 0 && Math.max(...values) > 0;
  const stops = signed ? ["series-0", "sunken", "series-1"] : ["sunken", "series-1"];
  const surface = {
    name: "surface", x, y, z,
    colorscale: stops.map((name, place) => [place / (stops.length - 1), colour(name)]),
    colorbar: { thickness: 10, outlinewidth: 0 },
    hovertemplate: `${names.map((name, at) => `${asText(name)} %{${"xyz"[at]}:.3~g}`).join("<br>")}<extra></extra>`,
  };
  if (in3d) {
    const scene = Object.fromEntries(["xaxis", "yaxis", "zaxis"].map((key, at) => [key, { title: { text: asText(names[at]) } }]));
    scene.camera = { eye: { x: -1.5, y: -1.5, z: 1.1 }, center: { x: 0, y: 0, z: -0.2 } };
    const solid = { ...surface, type: "surface", showscale: false, cmid: signed ? 0 : undefined };
    return Plotly.react(element, [solid], { ...baseLayout(), margin: { l: 0, r: 0, t: 0, b: 0 }, scene, uirevision: in3d }, CONFIG);
  }
  const map = { ...surface, type: "heatmap", zsmooth: "fast", zmid: signed ? 0 : undefined };
  const mark = { x: [across], y: [up], mode: "markers", marker: { symbol: "circle-open", size: 12, color: colour("text"), line: { width: 2 } }, hoverinfo: "skip" };
  const ranges = { xaxis: axis(names[0], { range: [x[0], x.at(-1)] }), yaxis: axis(names[1], { range: [y[0], y.at(-1)] }) };
  return Plotly.react(element, [map, mark], { ...layout, ...ranges }, CONFIG);
}

/** `at` is the probe's value of an input, or the output that it gives. */
export function drawCurves(element, { range, terms }, at) {
  const picture = JSON.stringify([range, terms, at, colour("text")]);
  if (element.picture === picture) return;
  element.picture = picture;
  const shade = (place) => colour(`series-${place % 6}`);
  const traces = terms.map(({ x, y }, place) => ({ x, y, mode: "lines", line: { color: shade(place), width: 1.8 }, hoverinfo: "x+y" }));
  const annotations = terms.map(({ name, x, y }, place) => {
    const tops = x.filter((_, index) => y[index] === Math.max(...y));
    const middle = Math.min(Math.max((tops[0] + tops.at(-1)) / 2, range[0]), range[1]);
    return { x: middle, y: 1, yanchor: "bottom", text: asText(name), showarrow: false, font: { color: shade(place) } };
  });
  const pad = 0.04 * (range[1] - range[0]);
  const layout = {
    ...baseLayout(),
    margin: { l: 28, r: 10, t: 10, b: 24 },
    xaxis: { ...baseAxis(), range: [range[0] - pad, range[1] + pad], fixedrange: true },
    yaxis: { ...baseAxis(), range: [0, 1.15], tickvals: [0, 0.5, 1], fixedrange: true },
    shapes: [{ type: "line", x0: at, x1: at, y0: 0, y1: 1, line: { color: colour("text"), width: 1, dash: "dot" } }],
    annotations,
  };
  Plotly.react(element, traces, layout, CONFIG);
}
