import { InputError, quote } from '../../base/errors.js';
import { isIdentifier } from '../hdl/verilog/identifiers.js';
import { isVhdlIdentifier } from '../hdl/vhdl/identifiers.js';
import { readGapless } from '../kit/definition/lanes.js';
import { dashed, type Given, Options, type OptionValue, type Parameter } from '../kit/definition/options.js';
import type { Design, Unit, Widths } from '../kit/definition/unit.js';
import { TARGET_NAMES, TARGETS, type TargetName, USUAL_TARGET } from '../targets/index.js';
import { readTag, withTag } from './tag.js';
import { defaultName } from './top-name.js';

/** The options that every operator and stream unit shares. */
export interface Wrapping {
  readonly latency?: number;
  readonly mhz?: number;
  /** Set for `--mhz max`, where `mhz` is only the most that the chip can take. */
  readonly isFastest?: boolean;
  readonly target: TargetName;
  readonly registered: boolean;
  readonly maxDsps?: number;
  readonly gapless?: number;
  readonly cuts: readonly string[];
  readonly late: Readonly<Record<string, number>>;
  readonly early: Readonly<Record<string, number>>;
  readonly stall: boolean;
  readonly axi: boolean;
  /** Its bits. The design has the ports. */
  readonly tag?: number;
}

export type Language = 'verilog' | 'vhdl';

/** How a finished circuit is handed over. */
export interface Delivery {
  readonly language: Language;
  readonly isResetAsync: boolean;
  readonly hasCModel: boolean;
}

/** A unit with every option read and checked, and no circuit built yet. */
export interface Settled {
  readonly unit: Unit;
  readonly design: Design;
  readonly wrapping: Wrapping;
  readonly delivery: Delivery;
  readonly top: string;
  /** What the user asked for. The rest is open for a clock to choose. */
  readonly given: Given;
  /** Defaults included, so that a later change of default leaves a stored unit as it was. */
  readonly params: Readonly<Record<string, OptionValue>>;
  readonly parameters: readonly Parameter[];
}

const LONGEST_LATENCY = 256;
const LONGEST_NAME = 100;

export const UNWRAPPED: Wrapping = {
  target: USUAL_TARGET,
  registered: false,
  cuts: [],
  late: {},
  early: {},
  stall: false,
  axi: false,
};

export function settle(unit: Unit, asked: Given = {}, onSearch?: Options['onSearch']): Settled {
  const given: Given = Object.fromEntries(
    Object.entries(asked).map(([name, value]) => [dashed(name), value]),
  );
  const isFastest = given.mhz === 'max';
  const chip = TARGETS[TARGET_NAMES.find((name) => name === given.target) ?? USUAL_TARGET];
  const options = new Options(isFastest ? { ...given, mhz: chip.fastestMhz } : given, onSearch);
  const untagged = unit.design(options);
  const tag = unit.protocol === 'programmable' ? undefined : readTag(options);
  const design = tag === undefined ? untagged : withTag(unit, untagged, tag);
  const gapless = unit.protocol === 'stream' ? readGapless(options) : undefined;
  const wrapping =
    unit.protocol === 'programmable'
      ? UNWRAPPED
      : { ...readWrapping(options, design), isFastest, tag, gapless };
  const delivery = readDelivery(options, unit);
  const name = options.text('name', { help: "the top module's name", default: undefined });
  options.finish(unit.name);
  const top = name ?? defaultName(unit, design, options, isFastest);
  if (!isIdentifier(top) || top.length > LONGEST_NAME) {
    throw new InputError(
      `--name ${quote(top)} is not a legal Verilog identifier; use up to ${LONGEST_NAME} letters, digits ` +
        'and underscores that start with a letter and are no keyword, such as my_unit',
    );
  }
  if (delivery.language === 'vhdl' && !isVhdlIdentifier(top))
    throw new InputError(
      `--name ${quote(top)} is not a legal VHDL identifier; use no keyword, and underscores only between letters and digits`,
    );
  return {
    unit,
    design,
    wrapping,
    delivery,
    top,
    given,
    params: options.resolved,
    parameters: options.declared,
  };
}

function readDelivery(options: Options, { protocol }: Unit): Delivery {
  const reset = {
    help: 'async makes the reset asynchronous and active low: `rst_n`',
    choices: ['sync', 'async'],
  };
  return {
    isResetAsync: options.choice('reset', { ...reset, default: 'sync' }) === 'async',
    language: options.choice('language', {
      help: 'Verilog-2005 or VHDL-2008',
      default: 'verilog',
      choices: ['verilog', 'vhdl'],
    }),
    hasCModel:
      protocol !== 'programmable' && options.flag('c-model', 'also writes a model in C99, with a DPI import'),
  };
}

function readWrapping(options: Options, { ports }: Design): Wrapping {
  const text = (name: string, help: string): string | undefined =>
    options.text(name, { help, default: undefined });
  const wrapping: Wrapping = {
    latency: options.integer('latency', {
      help: 'exactly this many cycles, in balanced stages',
      default: undefined,
      min: 0,
      max: LONGEST_LATENCY,
    }),
    mhz: options.number('mhz', {
      help: 'the cheapest structure that meets this clock on --target; max for the fastest',
      default: undefined,
      min: 1,
      max: 10_000,
    }),
    target: options.choice('target', { help: 'the chip', default: USUAL_TARGET, choices: TARGET_NAMES }),
    registered: options.flag('registered', 'puts a register on every port'),
    maxDsps: options.integer('max-dsps', {
      help: 'at most this many DSP blocks; other products go to logic',
      default: undefined,
      min: 0,
      max: 100_000,
    }),
    cuts: text('cut', 'wires to register, by their Verilog names: NAME,...')?.split(',') ?? [],
    late: portOffsets('late', text('late', 'inputs that come later: PORT=CYCLES,...'), ports.inputs),
    early: portOffsets('early', text('early', 'outputs that leave sooner: PORT=CYCLES,...'), ports.outputs),
    stall: options.flag('stall', 'adds the input `stall`, which freezes the unit'),
    axi: options.flag('axi', 'wraps the unit in AXI4-Stream'),
  };
  if (wrapping.latency !== undefined && wrapping.mhz !== undefined)
    throw new InputError('--latency and --mhz both set the number of stages; give one of them');
  if (wrapping.axi && (wrapping.stall || Object.keys({ ...wrapping.late, ...wrapping.early }).length > 0)) {
    throw new InputError(
      '--axi moves all operands in one beat and stalls through m_axis_tready; drop --stall, --late and --early',
    );
  }
  return wrapping;
}

function portOffsets(option: string, text: string | undefined, ports: Widths): Record<string, number> {
  const offsets = (text?.split(',') ?? []).map((entry) => {
    const [, port, cycles] = /^(\w+)=(\d+)$/.exec(entry.trim()) ?? [];
    if (Object.hasOwn(ports, port) && Number(cycles) <= LONGEST_LATENCY) return [port, Number(cycles)];
    throw new InputError(
      `--${option} takes PORT=CYCLES, with one of the ports ${Object.keys(ports).join(', ')} ` +
        `and up to ${LONGEST_LATENCY} cycles, not ${quote(entry)}`,
    );
  });
  return Object.fromEntries(offsets);
}
