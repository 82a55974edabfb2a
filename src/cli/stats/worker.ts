import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import { type Outcome, readTask } from './reading.js';

function report(outcome: Outcome): void {
  parentPort?.postMessage(
    outcome,
    outcome?.state.totals.map(({ numbers }) => numbers.buffer as ArrayBuffer),
  );
}

readTask(workerData).then(
  ({ tally, notes }) => report({ state: tally.state(), notes }),
  (error) => {
    if (!(error instanceof InputError)) throw error;
    report(undefined);
  },
);
