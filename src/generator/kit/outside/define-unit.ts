import { InputError } from '../../../base/errors.js';
import { OptionNames } from '../../../base/option-names.js';
import type { Random } from '../../../numbers/formats/random.js';
import { Circuit } from '../../hdl/circuit.js';
import type { Signals } from '../../hdl/index.js';
import { delay, RESET, Signal } from '../../hdl/index.js';
import { currentScope, TOP } from '../../hdl/scope.js';
import { CircuitError } from '../../hdl/signal.js';
import { traceHere, tracingSignals, userPlace } from '../../hdl/source-place.js';
import { lazily, withDefaultInputs } from '../definition/define.js';
import type { Given } from '../definition/options.js';
import { Options } from '../definition/options.js';
import { optionsFor } from '../definition/reduction.js';
import type { Behaviour, Design, Items, Protocol, Unit, Values, Widths } from '../definition/unit.js';
import { checkedCodes } from '../model/codes.js';
import { blaming } from './blame.js';
import { aimedItems, cornerItems, dataPathOf } from './derived.js';
import type { PortTypes } from './ports.js';
import { typedPorts, widthsOf } from './ports.js';

/** Bits by port. */
export type Codes = Readonly<Record<string, bigint | number>>;

/** A unit of your own. `P` is whatever `configure` makes of its options. */
export interface UnitDefinition<P, Case> {
  /** Letters, digits and hyphens. */
  readonly name: string;
  readonly summary?: string;
  /** Reads the unit's options, which also declares them. */
  configure?(options: Options): P;
  /** What comes out, for any input. The default is the summary. */
  contract?(params: P): string;
  /** The ports that carry data. The clock, the reset and the handshakes are added. */
  ports(params: P): { readonly inputs: PortTypes; readonly outputs: PortTypes };
  /** Gets the inputs with `in_valid`, and a stream's `in_last`. A stream also returns `out_valid`. */
  build(params: P, inputs: Signals): Signals;
  /** Cycles through the unit's own registers, or null where that varies: 0 by default, and 1 for a stream. */
  latency?(params: P): number | null;
  /** Cycles between operations, or between a set's items. The default is 1. */
  interval?(params: P): number | null;
  /** The outputs that a case must give. One that is left out may be anything. */
  model(params: P, given: Case): Codes;
  /** Cases that are always tested, beside the corners of each format. */
  directed?(params: P): Iterable<Case extends readonly unknown[] ? readonly Codes[] : Codes>;
  /** Draws a case. The default follows from the ports' formats. */
  aimed?(params: P, random: Random): Case extends readonly unknown[] ? readonly Codes[] : Codes;
  /** Settings of its own options for `explore` to try. */
  readonly candidates?: readonly Given[];
}

type AnyDefinition = UnitDefinition<unknown, Values | Items> & { readonly protocol?: Protocol };

const KEYS = new OptionNames<AnyDefinition>({
  name: true,
  summary: true,
  protocol: true,
  configure: true,
  contract: true,
  ports: true,
  build: true,
  latency: true,
  interval: true,
  model: true,
  directed: true,
  aimed: true,
  candidates: true,
});

const LONGEST_LATENCY = 2 ** 16;

/** Makes a unit that every command treats like one of the catalogue. A case is an operator's operands, or a stream's set. */
export function defineUnit<P>(
  definition: UnitDefinition<P, Values> & { readonly protocol?: 'operator' },
): Unit;
export function defineUnit<P>(definition: UnitDefinition<P, Items> & { readonly protocol: 'stream' }): Unit;
export function defineUnit(definition: AnyDefinition): Unit {
  const home = userPlace(traceHere()) ?? 'defineUnit';
  blaming(home, 'defineUnit', () => checkDefinition(definition));
  const { name, summary = name, protocol = 'operator', candidates = [{}] } = definition;
  const architecture = { name: 'plain', summary: 'as its module describes it' };
  const unit: Unit = {
    name,
    summary,
    protocol,
    module: home.replace(/:\d+$/, ''),
    architectures: [architecture],
    small: () => ({}),
    sweep: [],
    variants: () => [{}],
    candidates(job) {
      const usual = new Options({});
      unit.design(usual);
      const fitting = Object.entries(optionsFor(job)).filter(([option]) =>
        usual.declared.some((parameter) => parameter.name === option),
      );
      return candidates.map((own) => ({ ...Object.fromEntries(fitting), ...own }));
    },
    design(options) {
      options.choice('arch', { help: 'the architecture', default: 'plain', choices: ['plain'] });
      return { architecture, ...designOf(definition, options, (step, body) => blaming(home, step, body)) };
    },
  };
  made.add(unit);
  return unit;
}

const made = new WeakSet<object>();

export const isOutsideUnit = (value: unknown): value is Unit => made.has(value as object);

function checkDefinition(definition: AnyDefinition): void {
  KEYS.check(definition ?? null);
  const { name, summary = '', protocol = 'operator', candidates = [] } = definition;
  if (typeof name !== 'string' || !/^[a-z][\w-]{0,63}$/i.test(name))
    throw new InputError('name must be up to 64 letters, digits and hyphens');
  if (typeof summary !== 'string') throw new InputError('summary must be text');
  if (protocol !== 'operator' && protocol !== 'stream')
    throw new InputError('protocol must be operator or stream');
  if (!Array.isArray(candidates)) throw new InputError('candidates must be a list of options');
  for (const key of ['ports', 'build', 'model'] as const)
    if (typeof definition[key] !== 'function') throw new InputError(`${key} must be a function`);
}

type Guard = <T>(step: string, body: () => T) => T;

function designOf(definition: AnyDefinition, options: Options, guard: Guard): Omit<Design, 'architecture'> {
  const isStream = definition.protocol === 'stream';
  const params = guard('configure', () => definition.configure?.(options) ?? {});
  const typed = guard('ports', () => typedPorts(definition.ports(params)));
  const ports = { inputs: widthsOf(typed.inputs), outputs: widthsOf(typed.outputs) };
  const cycles = (key: 'latency' | 'interval', least: number): number | null =>
    guard(key, () => {
      const count = definition[key] ? definition[key](params) : key === 'latency' && !isStream ? 0 : 1;
      if (count === null || (Number.isInteger(count) && count >= least && count <= LONGEST_LATENCY))
        return count;
      throw new InputError(`${count} is not a whole number from ${least} to ${LONGEST_LATENCY}, or null`);
    });
  const [latency, interval] = [cycles('latency', 0), cycles('interval', 1)];
  const itemsOf = (given: Codes | readonly Codes[]): Items => {
    if (Array.isArray(given) !== isStream || (Array.isArray(given) && given.length === 0))
      throw new InputError(
        `a case is ${isStream ? 'an array of one item or more' : 'one object of operands'}`,
      );
    return [given].flat().map((item) => checkedCodes(item, ports.inputs, 'input'));
  };
  const drawn = lazily(() => aimedItems(typed.inputs, isStream));
  const { aimed, directed } = definition;
  const behaviour: Behaviour = {
    model: (items) =>
      guard('model', () => {
        const outputs = checkedCodes(
          definition.model(params, isStream ? items : items[0]),
          ports.outputs,
          'output',
        );
        if (Object.keys(outputs).length === 0)
          throw new InputError('it gives no output, so nothing would be tested');
        return outputs;
      }),
    directed: () => [
      ...guard('directed', () => Array.from(directed?.(params) ?? [], itemsOf)),
      // A unit that draws its own cases may not be meant for every code.
      ...(aimed ? [] : cornerItems(typed.inputs).map((item) => [item])),
    ],
    aimed: (random) => (aimed ? guard('aimed', () => itemsOf(aimed(params, random))) : drawn()(random)),
    data: dataPathOf(typed, isStream),
  };
  const build = (inputs: Signals): Signals => {
    const built = definition.build(params, inputs);
    const needsValid = isStream || latency === null;
    checkOutputs(built, { ...ports.outputs, ...(needsValid && { out_valid: 1 }) }, inputs);
    return {
      ...built,
      out_valid: built.out_valid ?? delay(inputs.in_valid, latency ?? 0, { resetValue: 0 }),
    };
  };
  return {
    contract: guard('contract', () =>
      String(definition.contract?.(params) ?? definition.summary ?? definition.name),
    ),
    ports,
    plan: { latency, interval, build: (inputs) => guard('build', () => tracingSignals(() => build(inputs))) },
    alike: [],
    behaviour: withDefaultInputs(behaviour, Object.keys(ports.inputs)),
  };
}

function checkOutputs(built: Signals, widths: Widths, inputs: Signals): void {
  const handshakes = ['out_valid', 'in_ready']
    .filter((name) => built?.[name] !== undefined)
    .map((name) => [name, 1]);
  const wanted: Widths = { ...widths, ...Object.fromEntries(handshakes) };
  for (const [name, width] of Object.entries(wanted)) {
    const signal = built?.[name];
    if (!(signal instanceof Signal)) throw new InputError(`it returns no signal for the output ${name}`);
    if (signal.width !== width)
      throw new CircuitError(`the output ${name} needs ${width} bits, and is ${signal}`, signal);
  }
  // As a block of another circuit, it is checked with that one.
  if (currentScope() === TOP)
    new Circuit(
      { ...inputs, rst: RESET },
      Object.fromEntries(Object.keys(wanted).map((name) => [name, built[name]])),
    );
}
