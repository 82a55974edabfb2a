const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const pending = new Set<() => unknown>();

/**
 * Runs `cleanUp` if the process ends or is stopped before the returned function is called; the latest first.
 * Until then Ctrl-C waits for a turn of the event loop, so long synchronous work does not belong in between.
 */
export function beforeExit(cleanUp: () => unknown): () => void {
  if (pending.size === 0) listen('on');
  pending.add(cleanUp);
  return () => {
    if (pending.delete(cleanUp) && pending.size === 0) listen('off');
  };
}

function listen(how: 'on' | 'off'): void {
  process[how]('exit', cleanUpAll);
  for (const signal of STOP_SIGNALS) process[how](signal, stop);
}

function cleanUpAll(): void {
  for (const cleanUp of [...pending].reverse()) cleanUp();
  pending.clear();
  listen('off');
}

function stop(signal: NodeJS.Signals): void {
  // A program with a handler of its own decides for itself whether to end.
  if (process.listenerCount(signal) > 1) return;
  cleanUpAll();
  process.kill(process.pid, signal);
}
