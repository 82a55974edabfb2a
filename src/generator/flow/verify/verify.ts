import { InputError, quote } from '../../../base/errors.js';
import { Random } from '../../../numbers/formats/random.js';
import type { Unit } from '../../kit/definition/unit.js';
import { verifyCModel } from '../c-model/check.js';
import type { Elaborated } from '../elaborate.js';
import { MANIFEST_FILE, type Manifest } from '../manifest.js';
import { findProgram } from '../programs.js';
import { circuitOf, portDifference, type Stored } from '../stored.js';
import { casesFromRows, chooseCases, type Rows } from './cases.js';
import { exercise } from './exercise.js';
import type { Sources } from './program-driver.js';
import { programDriver } from './program-driver.js';
import { replay, requireSimulator, simulatorsFor } from './replay.js';

export const SIMULATORS = ['builtin', 'icarus', 'verilator', 'ghdl'] as const;
export const MOST_CASES = 2_000_000;

/** How `verify` tests a unit. */
export interface VerifyOptions {
  /** The default is `builtin`, or for VHDL `ghdl` where it is installed. The others run the source that is in the folder. */
  readonly sim?: (typeof SIMULATORS)[number];
  /** The default is every directed case and some aimed random ones. */
  readonly cases?: number;
  readonly seed?: number;
  /** Replaces the cases with your own. Each entry gives one result: a row of codes for each operand. */
  readonly data?: Iterable<Rows>;
  /** The files of programs to replay into a coprocessor, instead of the examples. */
  readonly program?: readonly string[];
  /** The unit, or the path of its module, where the folder holds one from outside the catalogue. */
  readonly unit?: string | Unit;
  /** @internal */
  readonly onCase?: (done: number) => void;
}

/** What `verify` found. */
export interface Verdict {
  readonly cases: number;
  readonly failures: number;
  readonly simulator: string;
  /** The first few failures, in words. */
  readonly problems: readonly string[];
  /** For a unit with a C model: `checked`, or why it was not. */
  readonly cModel?: string;
}

export async function verifyStored(
  stored: Stored,
  options: VerifyOptions,
  programs?: Sources,
): Promise<Verdict> {
  const { language, hasCModel } = stored.settled.delivery;
  const {
    sim: simulator = language === 'vhdl' && findProgram('ghdl') ? 'ghdl' : 'builtin',
    cases: count,
    seed,
    data,
    onCase,
  } = options;
  if (!SIMULATORS.includes(simulator))
    throw new InputError(`--sim must be one of ${SIMULATORS.join(', ')}, not ${quote(String(simulator))}`);
  if (count !== undefined && !(Number.isInteger(count) && count >= 1 && count <= MOST_CASES))
    throw new InputError(`--cases must be a whole number from 1 to ${MOST_CASES}, not ${count}`);
  if (simulator !== 'builtin') requireSimulator(simulator, language);
  const { folder, manifest, sources, settled } = stored;
  const rebuilt = circuitOf(stored);
  const edited =
    `${manifest.files.join(', ')} differs from what its params generate, so the built-in simulator ` +
    `cannot vouch for it; test the file itself with ${simulatorsFor(language)}`;
  const difference =
    portDifference(rebuilt, manifest) ?? (simulator === 'builtin' && rebuilt.origin === 'edited' && edited);
  if (difference) return { cases: 0, failures: 1, simulator, problems: [`in ${folder}, ${difference}`] };

  const { behaviour } = rebuilt.design;
  if (data && !behaviour) throw new InputError(`${manifest.unit} runs programs; verify it without --data`);
  const fromData = data && behaviour && casesFromRows(behaviour, manifest.unit, data);
  // A C model needs them a second time.
  const kept = hasCModel && fromData ? [...fromData] : undefined;
  const cases = kept ?? fromData ?? count;
  const drive = programDriver(settled, programs, count);
  // The folder is held to the timing that it states.
  const unit = {
    ...rebuilt,
    top: manifest.top,
    latency: manifest.latency,
    interval: manifest.interval,
    pause: manifest.pause,
  };
  const run = exercise(unit, {
    cases,
    seed,
    drive,
    onCase,
    isOlder: rebuilt.origin === 'read',
    record: simulator !== 'builtin',
  });
  if (run.cases === 0) throw new InputError('the data holds no numbers to verify with');
  const { failures, problems } =
    simulator === 'builtin' || run.aborted ? run : await replay(simulator, unit, sources, run);
  const misstated = failures === 0 && simulator === 'builtin' && misstatement(rebuilt, manifest);
  if (misstated) return { cases: 0, failures: 1, simulator, problems: [`in ${folder}, ${misstated}`] };
  const verdict = { cases: run.cases, failures, simulator, problems };
  if (!hasCModel || !behaviour || failures > 0) return verdict;
  const again = kept ?? [...chooseCases(behaviour, manifest.protocol, new Random(seed ?? 1), count)];
  return {
    ...verdict,
    ...(await verifyCModel(stored, again, options.sim !== undefined && simulator !== 'builtin')),
  };
}

/** What a manifest says wrongly of unchanged Verilog, though no case can show it. */
function misstatement({ top, unit, latency, interval }: Elaborated, manifest: Manifest): string | undefined {
  const facts = { top, protocol: unit.protocol, latency, interval };
  const wrong = (Object.keys(facts) as (keyof typeof facts)[]).find((key) => facts[key] !== manifest[key]);
  return wrong && `"${wrong}" in ${MANIFEST_FILE} is ${manifest[wrong]}, and its params give ${facts[wrong]}`;
}
