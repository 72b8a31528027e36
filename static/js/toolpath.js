// A job's path to scale, with what has been cut and where the wire is.
import { api } from "./page.js";
import { baseAxis, baseLayout, colour, CONFIG } from "./theme.js";

const [X, Y, DISTANCE, LINE] = [0, 1, 2, 3];

export class Toolpath {
  #jobId = null;
  #outline = null;
  #drawn = "";
  #corners = [];
  #cornersOf = "";

  constructor(element, onCorners = () => {}) {
    this.element = element;
    this.onCorners = onCorners;
    // The page's layout can change without the window's size doing so.
    new ResizeObserver(() => this.#drawn && Plotly.Plots.resize(element)).observe(element);
  }

  /** With no distance, the path alone. With no job, nothing. */
  async show(jobId, distance, cornersPassed = 0) {
    if (jobId !== this.#jobId) await this.#load(jobId);
    if (!this.#outline || jobId !== this.#jobId) return;
    this.#drawIfChanged(distance);
    if (this.#cornersOf === `${jobId} ${cornersPassed}`) return;
    this.#cornersOf = `${jobId} ${cornersPassed}`;
    try {
      const { items } = await api(`jobs/${jobId}/corners`);
      if (jobId !== this.#jobId) return;
      [this.#corners, this.#drawn] = [items, ""];
      this.#drawIfChanged(distance);
      this.onCorners(items);
    } catch {
      this.#cornersOf = "";
    }
  }

  #drawIfChanged(distance) {
    const picture = `${this.#jobId} ${distance?.toFixed(2)} ${colour("accent")}`;
    if (picture !== this.#drawn) this.#draw(distance);
    this.#drawn = picture;
  }

  async #load(jobId) {
    [this.#jobId, this.#outline, this.#corners] = [jobId, null, []];
    this.#drawn = this.#cornersOf = "";
    Plotly.purge(this.element);
    this.element.replaceChildren();
    if (!jobId) return;
    try {
      const outline = await api(`jobs/${jobId}/path`);
      if (jobId === this.#jobId) this.#outline = outline;
    } catch {
      this.#jobId = null; // The next call tries again.
    }
  }

  #draw(distance) {
    const { cuts, rapids } = this.#outline;
    const done = distance == null ? [] : upTo(cuts, distance);
    const trace = (name, points, style) => ({
      name, x: points.map((point) => point?.[X] ?? null), y: points.map((point) => point?.[Y] ?? null),
      mode: "lines", hoverinfo: "skip", ...style,
    });
    const marker = (style) => ({ mode: "markers", marker: style });
    const traces = [
      trace("rapids", rapids, { line: { color: colour("control-edge"), width: 1, dash: "dot" } }),
      trace("path", cuts, {
        line: { color: colour("control-edge"), width: 1.5 },
        customdata: cuts.map((point) => point?.[LINE]),
        hoverinfo: undefined,
        hovertemplate: "Line %{customdata}<br>X %{x:.3f} Y %{y:.3f} mm<extra></extra>",
      }),
      trace("cut", done, { line: { color: colour("accent"), width: 3 } }),
      trace("start", cuts.slice(0, 1), marker({ symbol: "circle-open", size: 9, color: colour("muted") })),
      trace("corners", this.#corners.map((corner) => [corner.x_mm, corner.y_mm]), {
        ...marker({
          symbol: this.#corners.map((corner) => (corner.passed ? "diamond" : "diamond-open")),
          size: 7,
          color: colour("accent"),
        }),
        hoverinfo: "text",
        hovertext: this.#corners.map((corner) => {
          const [line, angle, reduction, error] = cornerCells(corner);
          return `Corner of ${angle}, line ${line}<br>Feed reduction ${reduction}<br>Estimated error ${error}`;
        }),
      }),
      trace("wire", done.slice(-1), marker({ size: 11, color: colour("text"), line: { color: colour("surface"), width: 2 } })),
    ];
    const axis = (text) => ({ ...baseAxis(), title: { text, standoff: 4 }, automargin: true });
    const layout = {
      ...baseLayout(),
      margin: { l: 10, r: 4, t: 10, b: 10 },
      xaxis: axis("X (mm)"),
      yaxis: { ...axis("Y (mm)"), scaleanchor: "x" },
      uirevision: this.#jobId,
    };
    Plotly.react(this.element, traces, layout, CONFIG);
  }
}

/** A corner's line, angle, reduction and error, as text. */
export function cornerCells({ line, angle_deg, reduction_pct, error_um, passed }) {
  const shown = (value, unit) => (value == null ? "–" : `${passed ? "" : "≈ "}${Math.round(value)} ${unit}`);
  return [line, `${Math.round(angle_deg)}°`, shown(reduction_pct, "%"), shown(error_um, "µm")];
}

/** The points as far as a distance, ending exactly there. */
function upTo(cuts, distance) {
  const next = cuts.findIndex((point) => point?.[DISTANCE] > distance);
  if (next < 0) return cuts;
  const [from, to] = [cuts[next - 1], cuts[next]];
  const share = (distance - from[DISTANCE]) / (to[DISTANCE] - from[DISTANCE]);
  return [...cuts.slice(0, next), [X, Y].map((axis) => from[axis] + share * (to[axis] - from[axis]))];
}
