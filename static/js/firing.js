/** Outlines exactly these elements, each as heavily as its rule fires. */
export function light(strengths) {
  for (const element of document.querySelectorAll("[data-firing]")) delete element.dataset.firing;
  for (const [element, strength] of strengths) {
    if (!element) continue;
    element.dataset.firing = "";
    element.style.setProperty("--strength", strength);
  }
}
