// Compiles each assembly/ROOM/NAME.ts to src/numbers/ROOM/generated/NAME.ts, which holds the module as base64.
// assembly/shared/ holds what kernels import. A kernel that exports `fuses` gets a second
// build, with relaxed SIMD, and a line `// Flags: ...` adds to the compiler's.
// A kernel is compiled again only when its sources change.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

// Warning 112 is about v128 crossing into JavaScript, and is also given for exports between source files.
const FLAGS = [
  '-O3',
  '--noAssert',
  '--importMemory',
  '--zeroFilledMemory',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--disableWarning',
  '112',
];

const read = (path) => readFileSync(path, 'utf8');
const sourcesIn = (room) => readdirSync(`assembly/${room}`).filter((name) => name.endsWith('.ts'));

const common = [
  read('scripts/build-kernels.js'),
  JSON.parse(read('package.json')).devDependencies.assemblyscript,
  ...sourcesIn('shared').map((name) => read(`assembly/shared/${name}`)),
].join('\0');

async function compile(source, ...flags) {
  const { default: asc } = await import('assemblyscript/asc');
  flags.push(...(/^\/\/ Flags: (.*)/m.exec(read(source))?.[1].split(' ') ?? []));
  let binary;
  const { error } = await asc.main(
    [source, '--outFile', 'kernel.wasm', '--use', 'abort=', ...FLAGS, ...flags],
    {
      stderr: process.stderr,
      writeFile: (_name, contents) => {
        binary = contents;
      },
    },
  );
  if (error) throw new Error(`${source}: ${error.message}`);
  return Buffer.from(binary).toString('base64');
}

for (const entry of readdirSync('assembly', { withFileTypes: true })) {
  if (!entry.isDirectory() || entry.name === 'shared') continue;
  for (const name of sourcesIn(entry.name)) {
    const source = `assembly/${entry.name}/${name}`;
    const folder = `src/numbers/${entry.name}/generated`;
    const hash = createHash('sha256').update(common).update(read(source)).digest('hex');
    const header = `// Generated from ${source} (${hash}).\n`;
    if (existsSync(`${folder}/${name}`) && read(`${folder}/${name}`).startsWith(header)) continue;
    const builds = { wasm: await compile(source) };
    if (read(source).includes('export { fuses }'))
      builds.fusedWasm = await compile(source, '--enable', 'relaxed-simd');
    const lines = Object.entries(builds).map(
      ([key, base64]) => `export const ${key}: string = '${base64}';\n`,
    );
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${folder}/${name}`, header + lines.join(''));
  }
}
