import type { Multiplier } from '../../../generator/blocks/index.js';
import {
  Bounded,
  isNormalized,
  normalize,
  type RoundedCode,
  round,
  type Unpacked,
} from '../../../generator/blocks/index.js';
import {
  concat,
  constant,
  HIGH,
  LOW,
  mapSignals,
  mux,
  Register,
  type Signal,
  type Signals,
} from '../../../generator/hdl/index.js';
import { modeSignal, readMultiplier, resultSignals } from '../../../generator/kit/circuit/datapath.js';
import { DESRENTES_THESIS } from '../../../generator/kit/definition/credits.js';
import type { Architecture } from '../../../generator/kit/definition/unit.js';
import type { ScalarFormat } from '../../../numbers/formats/format.js';
import { Flag } from '../../../numbers/formats/rounding.js';
import type { ScalarParams } from '../operator.js';
import type { Digits } from './digits.js';
import { looped, type Recurrence, unrolled } from './recurrence.js';

/** What is known of a result before its digits. NaN overrides an infinity, and that a zero. */
export type Outline = Readonly<
  Record<'sign' | 'isZero' | 'isInfinity' | 'isNaN' | 'invalid' | 'dividesByZero', Signal>
>;

/** What `div` and `sqrt` differ in. `Task` is their problem on significands. */
export interface Operation<Task> {
  /** The digits that a result needs. */
  bits(params: ScalarParams): number;
  /** `top` is the weight of the first digit. */
  prepare(
    params: ScalarParams,
    inputs: Signals,
    bits: number,
  ): { task: Task; top: Bounded; outline: Outline };
  recurrence(task: Task): Recurrence;
  newton(task: Task, multiplier: Multiplier): Digits;
  /** Set where the first digit may be zero. */
  readonly mayStartLow: boolean;
}

/** A significand in [1, 2) and its exponent. Those of a zero mean nothing. */
export function normalized(value: Unpacked, format: ScalarFormat): { significand: Signal; top: Bounded } {
  const most = isNormalized(format) ? 0 : format.precision - 1;
  const { kept, distance } = normalize(value.significand, { most });
  return {
    significand: concat(HIGH, kept.dropHigh(1)),
    top: value.exponent.plus(format.precision - 1).minus(new Bounded(distance).within(0, most)),
  };
}

export function architecturesOf<Task>(operation: Operation<Task>): Architecture<ScalarParams>[] {
  const finish = (params: ScalarParams, found: Digits, top: Bounded, outline: Outline, inputs: Signals) =>
    resultSignals(rounded(params, found, operation.mayStartLow, top, outline, inputs), params);
  const atOnce = (params: ScalarParams, solve: (task: Task) => Digits) => ({
    build(inputs: Signals): Signals {
      const { task, top, outline } = operation.prepare(params, inputs, operation.bits(params));
      return finish(params, solve(task), top, outline, inputs);
    },
  });
  return [
    {
      name: 'recurrence',
      summary: 'one non-restoring step for each bit, unrolled: a result in every cycle',
      plan: (params) => atOnce(params, (task) => unrolled(operation.recurrence(task))),
    },
    {
      name: 'serial',
      summary: 'the same steps in a loop: the smallest, with a result every `interval` cycles',
      plan(params, options) {
        const needed = operation.bits(params);
        const help = 'steps in the loop; more shorten the interval and lengthen the cycle';
        const perCycle = options.integer('bits-per-cycle', { help, default: 1, min: 1, max: needed });
        // One more cycle loads the loop.
        const cycles = Math.ceil(needed / perCycle);
        return {
          latency: cycles + 1,
          interval: cycles + 1,
          build(inputs) {
            const { task, top, outline } = operation.prepare(params, inputs, cycles * perCycle);
            const { done, ...found } = looped(operation.recurrence(task), perCycle, inputs.in_valid);
            const held = (signal: Signal, name: string): Signal => hold(name, signal, inputs.in_valid);
            const heldTop = new Bounded(held(top.bits, 'top'), top.offset, top.min, top.max);
            const mode = mapSignals({ mode: inputs.mode ?? LOW }, held);
            return { out_valid: done, ...finish(params, found, heldTop, mapSignals(outline, held), mode) };
          },
        };
      },
    },
    {
      name: 'newton',
      summary:
        "Newton's steps on multipliers from the seeds of rsqrt-seed, and an exact remainder to round by",
      credit: DESRENTES_THESIS,
      plan(params, options) {
        const multiplier = readMultiplier(options);
        return atOnce(params, (task) => operation.newton(task, multiplier));
      },
    },
  ];
}

function hold(name: string, signal: Signal, enable: Signal): Signal {
  return signal.constantValue === undefined ? new Register(name, signal.width).next(signal, enable) : signal;
}

function rounded(
  params: ScalarParams,
  { digits, sticky }: Digits,
  mayStartLow: boolean,
  top: Bounded,
  { sign, isZero, dividesByZero, ...specials }: Outline,
  inputs: Signals,
): RoundedCode {
  const starts = mayStartLow ? digits.msb : HIGH;
  const fraction = mayStartLow
    ? concat(
        mux(starts, digits.dropHigh(1).dropLow(1), digits.dropHigh(2)),
        sticky.or(starts.and(digits.bit(0))),
      )
    : concat(digits.dropHigh(1), sticky);
  const significand = concat(HIGH, fraction).keepIf(isZero.not()).as('significand');
  const exponent = (mayStartLow ? top.minus(1).plus(new Bounded(starts)) : top).minus(fraction.width);
  const { result, flags } = round(
    { sign, significand, exponent },
    { ...specials, infinitySign: sign, zeroSign: sign },
    params.output,
    { mode: modeSignal(params, inputs), leadingZeros: 0 },
  );
  return { result, flags: flags.or(constant(Flag.divideByZero, flags.width).keepIf(dividesByZero)) };
}
