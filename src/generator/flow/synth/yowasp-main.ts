/** Runs the WebAssembly Yosys as if it were the native program, on the files of the current folder. */
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Exit, runYosys } from '@yowasp/yosys';

const inputs = Object.fromEntries(readdirSync('.').map((name) => [name, readFileSync(name)]));

function print(bytes: Uint8Array | null): void {
  if (bytes) process.stdout.write(bytes.slice());
}

try {
  const options = { stdout: print, stderr: print, fetchProgress: (): void => {} };
  const files = await runYosys(process.argv.slice(2), inputs, options);
  for (const [name, content] of Object.entries(files ?? {}))
    if (typeof content === 'string' || content instanceof Uint8Array) writeFileSync(name, content);
} catch (error) {
  if (!(error instanceof Exit)) throw error;
  process.exitCode = error.code;
}
