// Plotly's look, taken from the style sheet.

export const darkMode = matchMedia("(prefers-color-scheme: dark)");

export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function baseLayout() {
  const { fontFamily, fontSize } = getComputedStyle(document.body);
  return {
    font: { family: fontFamily, size: 0.75 * parseFloat(fontSize), color: colour("muted") },
    hoverlabel: { bgcolor: colour("surface"), bordercolor: colour("edge"), font: { color: colour("text") } },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    showlegend: false,
  };
}

export const baseAxis = () => ({ gridcolor: colour("sunken"), zeroline: false });
export const CONFIG = { displayModeBar: false, responsive: true, showTips: false };

/** Plotly reads tags and `%{…}` in its texts, so a person's words are escaped. */
export const asText = (text) => text.replace(/[&<>%]/g, (letter) => `&#${letter.codePointAt(0)};`);
