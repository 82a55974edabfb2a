import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const DATA =
  process.env.ACCUMULUS_DATA ?? fileURLToPath(new URL('../../shared/data', import.meta.url));

const BATCH_MS = 2;

/** Keeps results alive, so that the compiler cannot drop the work. */
export let lastResult;

function timeBatch(work, calls) {
  const start = performance.now();
  for (let call = 0; call < calls; call++) lastResult = work();
  return performance.now() - start;
}

/**
 * The best milliseconds per call of each function. They take turns, so that all meet the same machine, and
 * each runs at least three times and for about `budgetMs`.
 */
export function bestTimes(works, budgetMs = 400) {
  const entries = works.map((work) => ({ work, calls: 1, spent: 0, best: Number.POSITIVE_INFINITY }));
  for (let round = 0; round < 3 || entries.some(({ spent }) => spent < budgetMs); round++) {
    for (const entry of entries) {
      if (round >= 3 && entry.spent >= budgetMs) continue;
      const elapsed = timeBatch(entry.work, entry.calls);
      entry.spent += elapsed;
      entry.best = Math.min(entry.best, elapsed / entry.calls);
      if (elapsed < BATCH_MS / 2) entry.calls *= 2;
    }
  }
  return entries.map(({ best }) => best);
}

/** The result and the CPU seconds, which other work on the machine disturbs less than the clock. */
export function timed(work) {
  const before = process.cpuUsage();
  const result = work();
  const { user, system } = process.cpuUsage(before);
  return [result, (user + system) / 1e6];
}

export const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

/** Extra certificates slow every start of Node, which would flatter the start-up ratio. */
export const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export function node(args) {
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', env: ENVIRONMENT });
  if (status !== 0) throw new Error(stderr);
  return stderr;
}

/** The least processor time, in seconds, and the most memory, in MB, of a few runs. */
export function usageOf(args, runs) {
  const usages = Array.from({ length: runs }, () =>
    JSON.parse(
      node(['--import', REPORT_USAGE, ...args])
        .trim()
        .split('\n')
        .at(-1),
    ),
  );
  return {
    seconds: Math.min(...usages.map((usage) => (usage.userCPUTime + usage.systemCPUTime) / 1e6)),
    megabytes: Math.max(...usages.map((usage) => (usage.maxRSS * 1024) / 1e6)),
  };
}

/** The numbers that a Python script prints. */
export function python(script, ...args) {
  const { status, stdout, stderr } = spawnSync('python3', ['-c', script, ...args], {
    encoding: 'utf8',
    env: ENVIRONMENT,
  });
  if (status !== 0) throw new Error(`this needs Python with the packages in .ci/python-packages: ${stderr}`);
  return stdout.split(' ').map(Number);
}

/** A new copy of a function that uses nothing outside itself, so that it is compiled for one input alone. */
export function freshCopy(plainLoop) {
  return new Function(`return ${plainLoop} // ${copies++}`)();
}
let copies = 0;

export function ratio(time, baseline) {
  const value = time / baseline;
  return value.toFixed(value < 10 ? 2 : 0);
}

/** A Markdown table, laid out as the formatter would. */
export function markdownTable(header, rows) {
  const widths = header.map((title, i) =>
    Math.max(3, title.length, ...rows.map((row) => `${row[i] ?? ''}`.length)),
  );
  const line = (cells) => `| ${widths.map((width, i) => `${cells[i] ?? ''}`.padEnd(width)).join(' | ')} |`;
  return [header, widths.map((width) => '-'.repeat(width)), ...rows].map(line).join('\n');
}

export function printTable(header, rows) {
  console.log(markdownTable(header, rows));
}
