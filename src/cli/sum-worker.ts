import { parentPort, workerData } from 'node:worker_threads';
import { sumShare } from './sum-threads.js';

void sumShare(workerData).then((share) => parentPort?.postMessage(share));
