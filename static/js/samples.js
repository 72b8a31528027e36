// The last minutes of a machine's signals, in bounded memory.

const MOST_ROWS = 5000;

export class SampleWindow {
  rows = [];

  constructor(seconds) {
    this.seconds = seconds;
  }

  get newest() {
    return this.rows.at(-1)?.time;
  }

  /** A frame replaces what is held for its stretch of time, so it can also fill a hole. */
  add({ time, signals }) {
    if (!time.length) return;
    const columns = Object.entries(signals);
    const rows = time.map((at, index) => ({
      time: at,
      ...Object.fromEntries(columns.map(([name, values]) => [name, values[index]])),
    }));
    const before = this.rows.filter((row) => row.time < time[0]);
    const after = this.rows.filter((row) => row.time > time.at(-1));
    const all = before.concat(rows, after).slice(-MOST_ROWS);
    this.rows = all.filter((row) => row.time >= all.at(-1).time - this.seconds);
  }

  /** The rows after `start`, with an empty row in each gap so that no line bridges it. */
  since(start, gapSeconds) {
    return this.rows
      .filter((row) => row.time > start)
      .flatMap((row, index, rows) =>
        index && row.time - rows[index - 1].time > gapSeconds ? [{ time: row.time }, row] : row,
      );
  }
}
