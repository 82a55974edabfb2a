import { createRequire } from 'node:module';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';

/** HiGHS loads asynchronously and circuits are built synchronously, so it gets a thread to be waited for. */
const SOLVER_THREAD = `
const { workerData: { path, port, signal } } = require('node:worker_threads');
const load = () => require(path)({ print() {}, printErr() {} });
let loading = load();
port.on('message', async ({ problem, options }) => {
  let values;
  try {
    const { Status, Columns } = (await loading).solve(problem, options);
    if (Status === 'Optimal') values = Object.fromEntries(Object.entries(Columns).map(([name, { Primal }]) => [name, Primal]));
    port.postMessage({ values });
  } catch (error) {
    loading = load();
    port.postMessage({ failure: String(error) });
  }
  Atomics.store(signal, 0, 1);
  Atomics.notify(signal, 0);
});`;

/** A bound on nodes, unlike one on time, gives the same answer on every machine. */
const MOST_NODES = 50;
const PATIENCE_SECONDS = 60;

let thread: { readonly port: MessagePort; readonly signal: Int32Array } | undefined;

/** Integers that satisfy a problem in LP format, by variable; undefined where HiGHS finds none in time. */
export function solveIntegers(problem: string, seconds: number): Record<string, number> | undefined {
  if (!thread) {
    const { port1, port2 } = new MessageChannel();
    thread = { port: port1, signal: new Int32Array(new SharedArrayBuffer(4)) };
    const workerData = {
      path: createRequire(import.meta.url).resolve('highs'),
      port: port2,
      signal: thread.signal,
    };
    new Worker(SOLVER_THREAD, { eval: true, execArgv: [], workerData, transferList: [port2] }).unref();
  }
  Atomics.store(thread.signal, 0, 0);
  thread.port.postMessage({
    problem,
    options: { time_limit: seconds, mip_max_nodes: MOST_NODES, mip_rel_gap: 1 },
  });
  Atomics.wait(thread.signal, 0, 0, 1000 * (seconds + PATIENCE_SECONDS));
  const answer = receiveMessageOnPort(thread.port)?.message;
  if (!answer || answer.failure) throw new Error(`HiGHS failed: ${answer?.failure ?? 'it does not answer'}`);
  return answer.values;
}
