// We use a small part of some large packages. Each file in src/libraries names such a part, which this puts
// into the file itself, so that users need not install the packages.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const GRAMMAR = "export { default as cGrammar } from 'tree-sitter-c/tree-sitter-c.wasm';";

function bundle(name, entry) {
  const { metafile } = buildSync({
    ...entry,
    outfile: `dist/libraries/${name}.js`,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    // linkedom draws without it.
    external: ['canvas'],
    loader: { '.wasm': 'binary' },
    metafile: true,
    logLevel: 'warning',
  });
  return Object.keys(Object.values(metafile.outputs)[0].inputs);
}

function licenceOf(folder) {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
  const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
  if (files.length === 0) throw new Error(`${name} has no licence to pass on`);
  return [`# ${name} ${version}`, ...files.map((file) => readFileSync(`${folder}/${file}`, 'utf8'))].join(
    '\n\n',
  );
}

const inputs = [
  ...['arrow', 'plot'].flatMap((name) => bundle(name, { entryPoints: [`src/libraries/${name}.ts`] })),
  ...bundle('c-grammar', { stdin: { contents: GRAMMAR, resolveDir: '.' } }),
];
const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
writeFileSync('dist/libraries/LICENSES.txt', [...folders].sort().map(licenceOf).join('\n\n'));
