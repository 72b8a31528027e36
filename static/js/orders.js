// Buttons with `data-order`: confirm, send, and wait for what the machine made of it.
import { api, byId, setText, showText, sleep } from "./page.js";

const OUTCOME_WITHIN_S = 8;
// A hold is never delayed by a question.
const QUESTIONS = {
  start: "The machine starts cutting under the job's strategy. Check that the workpiece is clamped and the wire or electrode is ready.",
  resume: "The machine cuts on from where it stopped. Check the gap, and that the wire or electrode is ready.",
  swap: "The job goes on from its present settings under the other rules. The swap is put on its record.",
  abort: "The cut ends here. An aborted job cannot be resumed; to pause it, use Hold.",
};

function confirmed(action, verb, jobName) {
  if (!QUESTIONS[action]) return true;
  const dialog = byId("confirm");
  setText(byId("confirm-title"), `${verb} ${jobName}?`);
  setText(byId("confirm-text"), QUESTIONS[action]);
  setText(byId("confirm-yes"), verb);
  byId("confirm-yes").className = action === "abort" ? "danger" : "primary";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/** Returns once the order is applied, and throws otherwise. */
async function carryOut(jobId, action, version) {
  let order = await (version ? api(`jobs/${jobId}/swaps`, { version }) : api(`jobs/${jobId}/orders`, { action }));
  for (let waited = 0; waited < OUTCOME_WITHIN_S; waited += 0.2) {
    if (order.state === "applied") return;
    if (order.detail) throw new Error(order.detail);
    await sleep(0.2);
    order = await api(`orders/${order.id}`);
  }
  throw new Error("the machine has not answered");
}

const underWay = new Set();

document.addEventListener("click", async (event) => {
  const button = event.target.closest("[data-order]");
  if (!button) return;
  // Read now: by the time the question is answered, the button may stand for another job.
  const { order: action, job, jobName, version, then } = button.dataset;
  const verb = action[0].toUpperCase() + action.slice(1);
  if (underWay.has(action) || !(await confirmed(action, verb, jobName))) return;
  underWay.add(action);
  showText(byId("order-outcome"), "");
  try {
    await carryOut(job, action, version);
    if (then) location.assign(then);
  } catch (error) {
    const unreachable = error instanceof TypeError || error instanceof DOMException;
    const cause = unreachable ? "the server cannot be reached" : error.message;
    showText(byId("order-outcome"), `${verb} is not confirmed: ${cause}.`);
  } finally {
    underWay.delete(action);
  }
});
document.documentElement.classList.add("takes-orders");
