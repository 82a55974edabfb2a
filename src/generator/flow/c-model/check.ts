import { join } from 'node:path';
import { toHex } from '../../../numbers/formats/bits.js';
import { wordCount } from '../../hdl/c/cycle.js';
import { packLanes, unpackLanes } from '../../kit/model/lanes.js';
import { hashOf } from '../folder.js';
import { readSources } from '../manifest.js';
import { complaint, findProgram, inScratchFolder, runProgram } from '../programs.js';
import type { Settled } from '../settle.js';
import type { Stored } from '../stored.js';
import { type Case, describeItems } from '../verify/cases.js';
import type { Run } from '../verify/exercise.js';
import { MOST_PROBLEMS } from '../verify/recorder.js';
import { simulatorsFor } from '../verify/replay.js';
import { type Argument, argumentsOf, cModelFiles, modelFile } from './write.js';

type Outcome = Pick<Run, 'failures' | 'problems'>;

/** A folder may come from someone else, so C that this generator would not write runs only with `runsAny`. */
export async function verifyCModel(
  { folder, manifest, settled }: Stored,
  cases: readonly Case[],
  runsAny: boolean,
): Promise<Partial<Outcome> & { cModel: string }> {
  const file = modelFile(settled.top);
  const source = readSources(folder, { files: [file] })[file];
  if (!runsAny && hashOf(source) !== hashOf(cModelFiles(settled)[file])) {
    const cModel = `${file} differs from what its params generate; run it with ${simulatorsFor(settled.delivery.language)}`;
    const isFromAnotherRelease = manifest.written?.[file] === hashOf(source);
    return isFromAnotherRelease ? { cModel } : { cModel, failures: 1, problems: [`in ${folder}, ${cModel}`] };
  }
  const compiler = ['cc', 'gcc', 'clang'].map(findProgram).find(Boolean);
  if (!compiler) return { cModel: 'there is no C compiler on PATH' };
  return { ...(await checkCModel(settled, source, cases, compiler)), cModel: 'checked' };
}

const wordsIn = ({ width, count }: Argument): number => wordCount(width) * count;

/** Compiles a C model, and compares its results with those that the cases want. */
export function checkCModel(
  settled: Settled,
  source: string,
  cases: readonly Case[],
  compiler: string,
): Promise<Outcome> {
  const args = argumentsOf(settled);
  const [inputs, outputs] = [false, true].map((side) => args.filter(({ isOutput }) => isOutput === side));
  const calls = cases.flatMap(({ items }) =>
    items.map((item, i) => {
      const words = inputs.flatMap((arg) => unpackLanes(item[arg.port] ?? 0n, 32, wordsIn(arg)));
      return [BigInt(i === items.length - 1), ...words].map((word) => word.toString(16)).join(' ');
    }),
  );
  const file = modelFile(settled.top);
  const broken = (problem: string): Outcome => ({ failures: cases.length, problems: [problem] });
  return inScratchFolder(
    { [file]: source, 'main.c': caller(settled, args), 'calls.txt': calls.join('\n') },
    async (folder) => {
      const compiled = await runProgram(compiler, ['-std=c99', '-o', 'model', 'main.c'], folder);
      if (!compiled.ok) return broken(`${file} does not compile: ${complaint(compiled)}`);
      const { ok, lines } = await runProgram(join(folder, 'model'), [], folder, {
        timeoutSeconds: 60 + calls.length / 100,
      });
      if (!ok || lines.length !== cases.length) return broken(`${file} stopped after ${lines.length} cases`);
      const problems = cases.flatMap(({ items, wanted }, i) => {
        const words = lines[i].trim().split(' ').map(BigInt);
        const wrong = outputs.flatMap(({ port, width, count }) => {
          const results = Array.from({ length: count }, () =>
            packLanes(words.splice(0, wordCount(width)), 32),
          );
          const got = packLanes(results, width);
          if (got === (wanted[port] ?? got)) return [];
          return `${port} is ${toHex(got, width)}, not ${toHex(wanted[port], width)}`;
        });
        return wrong.length > 0 ? `${file}, case ${i + 1}: ${wrong[0]} (${describeItems(items)})` : [];
      });
      return { failures: problems.length, problems: problems.slice(0, MOST_PROBLEMS) };
    },
  );
}

/** Reads a line for each call: whether it ends a case, and the inputs' words. Prints the outputs' words. */
function caller({ unit, top }: Settled, args: readonly Argument[]): string {
  const isStream = unit.protocol === 'stream';
  let end = 1;
  const places = args.map((arg) => {
    end += wordsIn(arg);
    return end - wordsIn(arg);
  });
  const firstOutput = places[args.findIndex(({ isOutput }) => isOutput)];
  const given = [...(isStream ? ['state', 'words[0]'] : []), ...places.map((place) => `words + ${place}`)];
  return `#include <inttypes.h>
#include <stdio.h>
#include "${modelFile(top)}"

int main(void) {
  static uint32_t words[${end}]${isStream ? `, state[${top}_STATE_WORDS]` : ''};
  FILE *calls = fopen("calls.txt", "r");
  for (;;) {
    for (int i = 0; i < ${firstOutput}; i++)
      if (fscanf(calls, "%" SCNx32, words + i) != 1) return 0;
    ${top}_model(${given.join(', ')});
    if (!words[0]) continue;
    for (int i = ${firstOutput}; i < ${end}; i++) printf("%" PRIu32 " ", words[i]);
    puts("");
  }
}
`;
}
