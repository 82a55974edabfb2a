/** Work that ends within this time shows no bar, and a bar is redrawn no more often. */
const REDRAW_MS = 200;
const BAR_WIDTH = 24;
const ERASE_LINE = '\r\x1b[K';

let showing = false;

const isWatched = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb';

/** Takes the bar's place at once, for a step that cannot tell how far it has come. */
export function showStatus(line: string): void {
  if (!isWatched()) return;
  process.stderr.write(ERASE_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  showing = true;
}

/**
 * A function to call as work advances. It draws a bar on standard error if that is a terminal, or only the
 * amount done where the total is unknown. Printing a result, a note or an error removes it.
 */
export function progressBar(
  label: string,
  describe: (amount: number) => string = String,
): (done: number, total?: number) => void {
  if (!isWatched()) return () => {};
  let drawn = Date.now();
  return (done, total) => {
    if (Date.now() - drawn < REDRAW_MS) return;
    drawn = Date.now();
    showStatus(
      `${label} ${total ? `${bar(done / total)} ${describe(done)} of ${describe(total)}` : describe(done)}`,
    );
  };
}

/** A bar over a known number of values. Call it with how many more are done. */
export function valuesBar(label: string, total: number): (count: number) => void {
  const draw = progressBar(label, (count) => `${(count / 1e6).toFixed(1)}M`);
  let done = 0;
  return (count) => {
    done += count;
    draw(done, total);
  };
}

/** Shows the seconds that pass while another program works, and what it is doing. */
export async function whileWaiting<T>(doing: () => string, work: () => Promise<T>): Promise<T> {
  const started = Date.now();
  const draw = progressBar('working:', (seconds) => `${doing()}, ${seconds} s`);
  const timer = setInterval(() => draw(Math.round((Date.now() - started) / 1000)), REDRAW_MS + 50);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}

function bar(fraction: number): string {
  return `[${'#'.repeat(Math.round(Math.min(fraction, 1) * BAR_WIDTH)).padEnd(BAR_WIDTH, '.')}]`;
}

export function clearProgress(): void {
  if (showing) process.stderr.write(ERASE_LINE);
  showing = false;
}
