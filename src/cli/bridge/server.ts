// The process that the Python package keeps. Each message, either way, is the length of a JSON header in four
// little-endian bytes, the header, and the bytes of each array that it lists. Both ends ship together, so
// this is no public interface.
import { once } from 'node:events';
import { readSync, writeSync } from 'node:fs';
import { Worker } from 'node:worker_threads';
import { InputError } from '../../base/errors.js';
import type { WireArray } from './arrays.js';
import { CALLS, notes, type Reply } from './calls.js';

interface Header {
  readonly call: keyof typeof CALLS;
  readonly options: never;
  readonly arrays: readonly (Omit<WireArray, 'bytes'> & { readonly size: number })[];
}

/** Fresh memory costs more than a sum, so this much is kept from call to call. */
const KEPT_BYTES = 2 ** 26;
const kept = Buffer.allocUnsafeSlow(KEPT_BYTES);

/** The end of the input means that Python is done. */
function receive(bytes: Buffer): Buffer {
  for (let filled = 0; filled < bytes.length; ) {
    const count = readSync(0, bytes, filled, Math.min(bytes.length - filled, 2 ** 30), null);
    if (count === 0) process.exit();
    filled += count;
  }
  return bytes;
}

function send(bytes: Uint8Array): void {
  for (let sent = 0; sent < bytes.length; )
    sent += writeSync(1, bytes, sent, Math.min(bytes.length - sent, 2 ** 30));
}

async function answer(): Promise<Reply & { error?: string; isBug?: boolean }> {
  const length = receive(kept.subarray(0, 4)).readUInt32LE();
  const { call, options, arrays }: Header = JSON.parse(receive(Buffer.allocUnsafe(length)).toString());
  let used = 0;
  const given = arrays.map(({ type, shape, size }) => {
    const start = used;
    used += 8 * Math.ceil(size / 8);
    return {
      type,
      shape,
      bytes: receive(used <= KEPT_BYTES ? kept.subarray(start, start + size) : Buffer.allocUnsafeSlow(size)),
    };
  });
  try {
    return await CALLS[call](given, options);
  } catch (error) {
    return error instanceof InputError
      ? { error: error.message }
      : { error: String((error as Error).stack), isBug: true };
  }
}

// What a user's unit prints must not get among the replies.
Object.defineProperty(process, 'stdout', { value: process.stderr });

// A long call cannot see its input end, so a thread watches for a parent that was killed.
const WATCHDOG = `setInterval(() => {
  try { if (process.ppid === ${process.ppid} && process.kill(${process.ppid}, 0)) return; } catch {}
  process.kill(process.platform === 'win32' ? process.pid : -process.pid, 'SIGKILL');
}, 200)`;
await once(new Worker(WATCHDOG, { eval: true, stdout: true, stderr: true }), 'online');

for (;;) {
  const { arrays = [], ...reply } = await answer();
  const listed = arrays.map(({ type, shape }) => ({ type, shape }));
  const header = Buffer.from(`size${JSON.stringify({ ...reply, arrays: listed, notes: notes.splice(0) })}`);
  header.writeUInt32LE(header.length - 4);
  for (const bytes of [header, ...arrays.map(({ bytes }) => bytes)]) send(bytes);
}
