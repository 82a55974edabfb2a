// What `stats --partial` stores. docs/statistics.md describes it.
import { InputError } from '../../base/errors.js';
import { Limit, MIB } from '../../io/limits.js';
import { encodePart, type StoredPart } from '../../io/part-file.js';
import type { Part } from '../../io/shards.js';
import { writeWhole } from '../../io/write-whole.js';
import { checkTableDestination, deliverTable, type TableOptions } from './results.js';
import { type Heading, Tally, type TallyState } from './tally.js';

const VERSION = 1;

interface Content extends Omit<TallyState, 'totals'> {
  readonly version: number;
  readonly heading: Heading;
  readonly totals: readonly { places: number; numbers: string; rests: [number, ...string[]][] }[];
}

const base64 = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');
const bytesOf = (text: string): Uint8Array => new Uint8Array(Buffer.from(text, 'base64'));

export async function savePart(path: string, part: Omit<Part, 'file'>, tally: Tally): Promise<void> {
  const state = tally.state();
  const tooLarge = new InputError(
    `cannot write ${path}: the part would be over the limit of ${Limit.stateBytes / MIB} MiB`,
  );
  if (state.totals.reduce((sum, { numbers }) => sum + numbers.byteLength, 0) > 0.75 * Limit.stateBytes)
    throw tooLarge;
  const totals = state.totals.map(({ places, numbers, rests }) => ({
    places,
    numbers: base64(numbers),
    rests: rests.map(([group, ...states]): [number, ...string[]] => [group, ...states.map(base64)]),
  }));
  const content: Content = { version: VERSION, heading: tally.heading, ...state, totals };
  const text = encodePart({ ...part, content });
  if (Buffer.byteLength(text) > Limit.stateBytes) throw tooLarge;
  await writeWhole(path, text);
}

/** The parts are those of one whole job. In their own order, they give the groups in a single run's order. */
export async function mergeStats(
  parts: readonly StoredPart[],
  options: TableOptions & { readonly partial?: string },
): Promise<void> {
  checkTableDestination(options);
  let tally: Tally | undefined;
  for (const { file, content } of parts.toSorted((a, b) => a.shard.index - b.shard.index)) {
    const { version, heading, totals, ...rest } = content as Content;
    if (version !== VERSION)
      throw new InputError(`${file}: these statistics have version ${version}, and need a newer accumulus`);
    tally ??= new Tally(heading);
    const states = totals.map(({ places, numbers, rests }) => ({
      places,
      numbers: new Float64Array(bytesOf(numbers).buffer),
      rests: rests.map(([group, ...texts]) => [group, ...texts.map(bytesOf)] as const),
    }));
    tally.merge({ ...rest, totals: states });
  }
  if (options.partial !== undefined)
    await savePart(options.partial, { job: parts[0].job, shard: { index: 1, count: 1 } }, tally as Tally);
  await deliverTable(tally as Tally, options);
}
