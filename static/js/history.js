// A job's stored signals. Each zoom asks the server for that stretch at the chart's resolution.
import { utcOffset } from "./format.js";
import { api, byId, page, setText } from "./page.js";
import { Panels } from "./panels.js";

const SHORTEST_S = 0.05;
const BUTTONS = { earlier: [-0.5, -0.5], later: [0.5, 0.5], in: [0.3, -0.3], out: [-0.75, 0.75] };

export class History {
  zoomed = null;
  #whole = null;
  #asked = 0;

  constructor(section) {
    this.section = section;
    this.panels = new Panels(byId("panels"), (range) => this.#zoom(range));
    this.panels.use(page.plots);
    for (const button of section.querySelectorAll("[data-zoom]")) {
      button.onclick = () => {
        const range = this.zoomed ?? this.#whole;
        const span = range[1] - range[0];
        this.#zoom(BUTTONS[button.dataset.zoom]?.map((share, end) => range[end] + share * span));
      };
    }
  }

  async load() {
    const [asked, range] = [++this.#asked, this.zoomed];
    const found = await api(`jobs/${page.job_id}/history${range ? `?start=${range[0]}&end=${range[1]}` : ""}`);
    if (asked !== this.#asked || (!range && found.time.length < 2)) return;
    if (!range) this.#whole = [found.time[0], found.time.at(-1)];

    // An empty point in each gap, so that no line bridges it.
    const points = [...found.time.map((time, index) => [time, index]), ...found.gaps.map(([start, end]) => [(start + end) / 2])];
    points.sort((first, second) => first[0] - second[0]);
    const part = (name, which) => points.map(([, index]) => found.signals[name]?.[which][index] ?? null);

    this.section.hidden = false;
    const gaps = found.gaps.length ? " Red stretches have no data." : "";
    setText(byId("history-hint"), `Mean, lowest and highest, in ${utcOffset(found.utc_offset_s)}. Drag to zoom.${gaps}`);
    this.panels.utcOffset = found.utc_offset_s;
    this.panels.draw({
      time: points.map(([time]) => time),
      column: (name) => ({ low: part(name, "low"), mean: part(name, "mean"), high: part(name, "high") }),
      range: range ?? this.#whole,
      gaps: found.gaps,
    });
  }

  #zoom(range) {
    const [first, last] = this.#whole;
    const span = range ? Math.max(range[1] - range[0], SHORTEST_S) : Infinity;
    const start = range && Math.min(Math.max(range[0], first), last - span);
    this.zoomed = span < last - first ? [start, start + span] : null;
    this.load().catch(() => setText(byId("history-hint"), "That stretch could not be loaded."));
  }
}
