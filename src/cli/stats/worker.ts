import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { type Outcome, readTask } from './reading.js';

const outcome: Outcome = await readTask(workerData).then(
  ({ tally, notes }) => ({ state: tally.state(), notes }),
  (error) => {
    if (error instanceof InputError) return undefined;
    throw error;
  },
);
parentPort?.postMessage(
  outcome,
  outcome?.state.totals.map(({ numbers }) => numbers.buffer as ArrayBuffer),
);
