import type {
  Behaviour,
  Design,
  Items,
  OperatorDefinition,
  ProgrammableDefinition,
  Protocol,
  StreamDefinition,
  Unit,
  Values,
} from './unit.js';

type AnyDefinition<P> = OperatorDefinition<P> | StreamDefinition<P> | ProgrammableDefinition<P>;

const FLUSHING = ' A subnormal operand or result counts as a zero of its sign.';

export function operatorUnit<P>(definition: OperatorDefinition<P>): Unit {
  return define('operator', definition, (params) => {
    const model = lazily(() => definition.model(params));
    const aimed = lazily(() => definition.aimed(params));
    const data = definition.data?.(params);
    return {
      behaviour: {
        model: (items) => model()(items[0]),
        directed: () => Array.from(definition.directed(params), (operands) => [operands]),
        aimed: (random) => [aimed()(random)],
        data: data && { ...data, feed: (rows, run) => data.feed(rows, (operands) => run([operands])) },
        reference: definition.reference?.(params),
      },
    };
  });
}

export function streamUnit<P>(definition: StreamDefinition<P>): Unit {
  return define('stream', definition, (params) => {
    const model = lazily(() => definition.model(params));
    const aimed = lazily(() => definition.aimed(params));
    return {
      behaviour: {
        model: (items) => model()(items),
        directed: () => definition.directed(params),
        aimed: (random) => aimed()(random),
        data: definition.data?.(params),
        reference: definition.reference?.(params),
      },
    };
  });
}

export function programmableUnit<P>(definition: ProgrammableDefinition<P>): Unit {
  return define('programmable', definition, (params) => ({
    drive: (bench, random, cases) => definition.drive(params, bench, random, cases),
    programs: definition.programs?.(params),
  }));
}

function define<P>(
  protocol: Protocol,
  definition: AnyDefinition<P>,
  testing: (params: P) => Pick<Design, 'behaviour' | 'drive' | 'programs'>,
): Unit {
  const { name, summary, architectures, small, sweep = [], alike = [] } = definition;
  const choices = architectures.map((architecture) => architecture.name);
  return {
    name,
    summary,
    protocol,
    architectures,
    sweep,
    small: (architecture) => (typeof small === 'function' ? small(architecture) : small),
    variants: definition.variants ?? (() => choices.map((arch) => ({ arch }))),
    candidates: (job) => ('candidates' in definition && definition.candidates?.(job)) || [],
    design(options) {
      const chosen = options.choice('arch', { help: 'the architecture', default: choices[0], choices });
      const architecture = architectures[choices.indexOf(chosen)];
      const params = definition.configure(options, chosen);
      const plan = architecture.plan(params, options);
      const ports = definition.ports(params);
      const { behaviour, ...driving } = testing(params);
      return {
        architecture,
        contract: definition.contract(params) + (options.resolved.flush ? FLUSHING : ''),
        ports,
        plan,
        alike: alike === 'architectures' ? choices.map((arch) => ({ arch })) : alike,
        ...driving,
        behaviour: behaviour && withDefaultInputs(behaviour, Object.keys(ports.inputs)),
      };
    },
  };
}

/** Lets a model read every input, whatever a case leaves out. */
export function withDefaultInputs(behaviour: Behaviour, inputs: readonly string[]): Behaviour {
  const zeros = Object.fromEntries(inputs.map((name) => [name, 0n]));
  const complete = (item: Values): Values =>
    inputs.every((name) => name in item) ? item : { ...zeros, ...item };
  return { ...behaviour, model: (items: Items) => behaviour.model(items.map(complete)) };
}

/** Models may build tables, which listing a unit should not pay for. */
export function lazily<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}
