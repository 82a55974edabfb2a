import { parentPort, workerData } from 'node:worker_threads';
import { sumShare } from './sum-threads.js';

parentPort?.postMessage(await sumShare(workerData));
