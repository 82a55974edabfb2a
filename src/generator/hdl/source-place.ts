/** Where in a user's code a circuit was described, for errors to point at. */

/** A stack that is only read if something goes wrong. */
export interface Trace {
  readonly stack?: string;
}

const DEEPEST_CALL = 64;

const asPath = (place: string): string =>
  place.startsWith('file:') ? decodeURIComponent(place.replace(/^file:\/\/(\/(?=\w:))?/, '')) : place;

const OWN_CODE = asPath(new URL('../../', import.meta.url).href);

export function traceHere(): Trace {
  const usual = Error.stackTraceLimit;
  Error.stackTraceLimit = DEEPEST_CALL;
  const trace = new Error();
  Error.stackTraceLimit = usual;
  return trace;
}

/** `file:line` of the innermost call that is neither this package's nor Node's, within any call of `outermost`. */
export function userPlace({ stack = '' }: Trace, outermost?: string): string | undefined {
  const calls = outermost ? stack.split(`at ${outermost} (`)[0] : stack;
  for (const [, file, line] of calls.matchAll(
    /^ +at (?:async )?(?:.*? \()?((?:file:|\/|\w:\\).*):(\d+):\d+\)?$/gm,
  )) {
    const path = asPath(file);
    if (!path.replaceAll('\\', '/').startsWith(OWN_CODE)) return `${path}:${line}`;
  }
  return undefined;
}

let isTracing = false;

/** Runs `body` so that each signal remembers where it was made. That is too slow to do for our own units. */
export function tracingSignals<T>(body: () => T): T {
  const before = isTracing;
  isTracing = true;
  try {
    return body();
  } finally {
    isTracing = before;
  }
}

export const signalTrace = (): Trace | undefined => (isTracing ? traceHere() : undefined);
