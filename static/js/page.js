// What the server put in the page, and requests back to it.

export const page = JSON.parse(document.getElementById("page")?.textContent ?? "{}");
export const byId = (id) => document.getElementById(id);

const PATIENCE_MS = 15000;

/** Like fetch, but a lapsed login leads to the login page. */
export async function request(url, options = {}) {
  const response = await fetch(url, { signal: AbortSignal.timeout(PATIENCE_MS), ...options });
  if (response.status === 401 || response.redirected) location.reload();
  return response;
}

/** Calls the API: a POST where there is a body. Throws the server's own words on a refusal. */
export async function api(path, body) {
  const token = document.querySelector("[name=csrfmiddlewaretoken]").value;
  const post = { method: "POST", body: JSON.stringify(body), headers: { "X-CSRFToken": token } };
  const response = await request(`/api/v1/${path}`, body ? post : {});
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.detail ?? `the server answered ${response.status}`);
}

/** Writes only on a change, which spares selections and screen readers. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Shows an element with this text, or hides it where there is none. */
export function showText(element, text) {
  setText(element, text);
  element.hidden = !text;
}

export const sleep = (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000));
