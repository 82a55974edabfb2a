// npm run bench [-- SECTION...]. A section is a file in sections/ that exports `title` and `run()`.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';

const sections = readdirSync(new URL('sections', import.meta.url)).map((file) => file.replace(/\.js$/, ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : sections;
const unknown = chosen.find((name) => !sections.includes(name));

if (unknown) {
  console.error(`unknown section "${unknown}"; use ${sections.join(', ')}`);
  process.exitCode = 2;
} else if (chosen.length === 1) {
  const { title, run } = await import(`./sections/${chosen[0]}.js`);
  console.log(`\n## ${title} (Node ${process.versions.node}, ${cpus()[0]?.model})\n`);
  await run();
} else {
  // A process each, so that one section's heap and compiled code do not affect the next.
  for (const name of chosen) {
    const { status } = spawnSync(process.execPath, [fileURLToPath(import.meta.url), name], {
      stdio: 'inherit',
    });
    if (status !== 0) process.exitCode = 1;
  }
}
