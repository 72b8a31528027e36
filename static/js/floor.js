import { byId, page, setText } from "./page.js";
import { listen, stopwatch } from "./socket.js";
import { aged, showStatus } from "./status.js";

const cards = new Map();
let machines = page.machines;
let silence = stopwatch();

function cardFor(machine) {
  if (!cards.has(machine.id)) {
    cards.set(machine.id, byId("card").content.firstElementChild.cloneNode(true));
  }
  return cards.get(machine.id);
}

/** From zero up, so that a steady cut looks steady. */
function drawSparkline(card, speeds) {
  const top = 1.1 * Math.max(1, ...speeds);
  const points = speeds
    .map((speed, at) => speed != null && [(100 * at) / (speeds.length - 1), 30 - (30 * speed) / top])
    .filter(Boolean);
  const line = points.length ? `M${points.join("L")}` : "";
  card.querySelector(".line").setAttribute("d", line);
  card.querySelector(".area").setAttribute("d", line && `${line}V30H${points[0][0]}Z`);
}

function draw() {
  const floor = byId("floor");
  const tally = new Map();
  machines.forEach((described, place) => {
    const [machine, card] = [aged(described, silence()), cardFor(described)];
    const name = card.querySelector('[data-field="name"]');
    name.href = machine.url;
    setText(name, machine.name);
    setText(card.querySelector('[data-field="queued"]'), `${machine.queued} queued`);
    showStatus(card, machine);
    drawSparkline(card, machine.sparkline);
    if (floor.children[place] !== card) floor.insertBefore(card, floor.children[place] ?? null);
    tally.set(card.dataset.state, (tally.get(card.dataset.state) ?? 0) + 1);
  });
  const words = { hold: "on hold", fault: "in fault" };
  const counts = [...tally].map(([state, count]) => `${count} ${words[state] ?? state}`);
  setText(byId("tally"), counts.join(" · "));
  byId("no-machines").hidden = machines.length > 0;
  byId("connection").hidden = silence() <= page.stale_after_s;
}

listen(
  () => "/ws/floor/",
  (message) => {
    machines = message.machines;
    silence = stopwatch();
    draw();
  },
);
draw();
setInterval(draw, 200);
