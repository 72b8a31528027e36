// A websocket that comes back by itself, and knows how long it has been silent.
import { request } from "./page.js";

const GIVE_UP_S = 5;
const LONGEST_PAUSE_S = 2;

/** Seconds since now. Each clock covers for the other: one stops in sleep, one can be set back. */
export function stopwatch() {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - steady) / 1000;
}

/** `path` is asked for anew at each connection. */
export function listen(path, onMessage) {
  let failures = 0;

  function connect() {
    const socket = new WebSocket(location.origin.replace("http", "ws") + path());
    let silence = stopwatch();
    // A pulled cable closes nothing, so silence counts as a close.
    const watchdog = setInterval(() => silence() > GIVE_UP_S && retry(), 1000);

    function retry() {
      clearInterval(watchdog);
      socket.onmessage = socket.onclose = null;
      socket.close();
      // A refused socket does not say why. If the login has lapsed, this goes to the login page.
      request("/api/v1/machines?limit=1").catch(() => {});
      setTimeout(connect, 1000 * Math.min(0.25 * 2 ** failures++, LONGEST_PAUSE_S));
    }

    socket.onclose = retry;
    socket.onmessage = (event) => {
      silence = stopwatch();
      failures = 0;
      onMessage(JSON.parse(event.data));
    };
  }

  connect();
}
