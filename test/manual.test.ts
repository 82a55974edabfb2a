import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { cataloguePage } from '../scripts/catalogue.js';
import { exactUnit } from '../src/units/reduction/exact/index.js';
import { expectConformance } from './support/hardware.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((page) =>
  page.endsWith('.md'),
);

test('the catalogue page is up to date (npm run docs)', () => {
  const words = (text) => text.replaceAll('\\', '').split(/\s+/);
  expect(words(read('docs/units.md'))).toEqual(words(cataloguePage()));
});

test.for(PAGES)('every link in %s leads somewhere, and every table is filled', (page) => {
  const anchors = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  for (const [, path, anchor] of read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    expect(existsSync(join(ROOT, target)), target).toBe(true);
    if (anchor) expect(anchors(target)).toContain(anchor);
  }
  expect(read(page)).not.toMatch(/<!-- table:\S+ -->\s*<!-- \/table -->/);
});

test('the guide to units of your own lists all that accumulus/hdl exports', async () => {
  const names = Object.keys(await import('../src/hdl.js'));
  expect(names.filter((name) => !read('docs/hdl.md').includes(`\`${name}`))).toEqual([]);
});

test("the contributor's example is a working architecture", async (context) => {
  const [, code] = /^```ts\n(.*?)^```$/ms.exec(read('docs/contributing.md'));
  // Vitest compiles TypeScript only inside the project.
  const file = join(ROOT, 'test/generated/wide-cells.ts');
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(
    file,
    code.replace(
      /from '(.*)\.js'/g,
      (_, path) => `from '${join(ROOT, 'src/units/reduction/exact', path)}.ts'`,
    ),
  );
  const unit = exactUnit('dot', [(await import(file)).wideCells]);
  await expectConformance(context, unit, { in: 'e5m2', 'max-terms': 32, lanes: 2 }, 40);
});
