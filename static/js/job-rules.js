import { light } from "./firing.js";
import "./orders.js";
import { byId, page, setText } from "./page.js";
import { keepRefreshing } from "./refresh.js";
import { listen, stopwatch } from "./socket.js";
import { aged } from "./status.js";

let described, silence;

function show() {
  const machine = described && aged(described, silence());
  const cutting = machine?.state === "cutting" && machine.job?.id === page.job_id;
  const cell = (version, rule) => document.querySelector(`[data-in-use="${version}"] [data-rule="${rule}"]`);
  const firing = Object.entries(cutting ? machine.job.firing : {});
  light(firing.flatMap(([version, rules]) => Object.entries(rules).map(([rule, strength]) => [cell(version, rule), strength])));
  setText(byId("live"), cutting ? "Live" : machine?.reason || "Not cutting");
}

if (page.live) {
  listen(
    () => `/ws/machines/${page.machine_id}/?since=${Date.now() / 1000}`,
    (message) => {
      if (message.type === "machine") [described, silence] = [message.machine, stopwatch()];
      show();
    },
  );
  setInterval(show, 500);
  keepRefreshing(() => "active" in byId("uses").dataset, show);
}
