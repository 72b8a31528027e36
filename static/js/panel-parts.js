// A chart's card and the keys of its legend. A style is a colour's name, a width and perhaps dashes.
import { byId, page, setText } from "./page.js";
import { colour } from "./theme.js";

export function newPanel(signal, withUnit, ownLabel) {
  const element = byId("panel").content.firstElementChild.cloneNode(true);
  const { unit } = page.quantities[signal];
  const label = ownLabel || page.quantities[signal].label;
  element.dataset.signal = signal;
  setText(element.querySelector(".name"), withUnit && unit ? `${label} (${unit})` : label);
  return element;
}

export function plotlyLine(style) {
  return { color: colour(style.colour), width: style.width, dash: style.dash?.replace(/\d+/g, "$&px") };
}

export function legendKey(style, text) {
  const key = byId("legend-key").content.firstElementChild.cloneNode(true);
  Object.assign(key.querySelector("line").style, {
    stroke: `var(--${style.colour})`,
    strokeWidth: Math.max(style.width, 1.2),
    strokeDasharray: style.dash ?? "",
  });
  key.append(text);
  return key;
}
