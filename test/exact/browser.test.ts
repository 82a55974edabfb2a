import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import * as accumulus from '../../dist/index.js';
import { needTool } from '../support/needs.js';
import { scratch } from '../support/scratch.js';

const DIST = new URL('../../dist', import.meta.url).href;

/** Runs here and, as text, in the page. It reaches every kernel. */
function results({ sum, dot, matmul, Accumulator }) {
  const values = Float64Array.from({ length: 10_000 }, (_, i) => (i % 2 ? -1 : 1) / (i + 1));
  const square = { data: values, shape: [100, 100] };
  return [
    sum(values),
    sum(Float32Array.from(values), { out: 'fp32', round: 'rdn' }),
    sum([1e308, 1e308, -1e308]),
    dot(values, values),
    Accumulator.fromBytes(new Accumulator().addAll(values).toBytes()).round(),
    sum(matmul(square, square).data),
  ].join(' ');
}

test("the root import gives the same results on a browser's main thread", async (context) => {
  const chromium = needTool(context, 'chromium');
  const page = `<body><script type="module">
    import * as accumulus from '/index.js';
    document.body.textContent = (${results})(accumulus);
  </script>`;
  const server = createServer(async ({ url }, response) => {
    const body = url === '/' ? page : await readFile(new URL(DIST + url)).catch(() => '');
    response.setHeader('content-type', url === '/' ? 'text/html' : 'text/javascript').end(body);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const { stdout } = await promisify(execFile)(chromium, [
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--disable-background-networking',
    '--disable-component-update',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    `--user-data-dir=${scratch()}`,
    '--dump-dom',
    `http://127.0.0.1:${server.address().port}/`,
  ]);
  expect(stdout).toContain(`<body>${results(accumulus)}</body>`);
});

test('each kernel is within the 4 KB that Chrome before 115 compiles on its main thread', async () => {
  const kernels = readdirSync(new URL(`${DIST}/numbers/exact/generated`)).filter((name) =>
    name.endsWith('.js'),
  );
  expect(kernels).not.toEqual([]);
  for (const name of kernels) {
    const builds = await import(`${DIST}/numbers/exact/generated/${name}`);
    for (const wasm of Object.values(builds)) expect(atob(wasm).length, name).toBeLessThanOrEqual(4096);
  }
});
