import { Circuit, mapSignals, rewrite } from './circuit.js';
import { within } from './scope.js';
import { constant, LOW, mux, RESET, type Signal } from './signal.js';

/**
 * The circuit with `port`, an active-low input, as its reset. A register that the reset clears then needs no
 * clock for that. What else clears it, such as the flush of a pipeline, stays synchronous.
 */
export function withAsynchronousReset(circuit: Circuit, name: string, port: Signal): Circuit {
  const isReset = (signal: Signal): boolean =>
    signal === RESET || (signal.op.kind === 'not' && signal.operands[0] === port);
  /** The other terms of an OR that includes the reset. */
  const besideReset = (signal: Signal): Signal[] | undefined => {
    if (isReset(signal)) return [];
    if (signal.op.kind !== 'or') return undefined;
    const terms = signal.operands.map(besideReset);
    return terms.some(Boolean) ? terms.flatMap((others, i) => others ?? signal.operands[i]) : undefined;
  };
  const active = port.not().as('reset');
  const imageOf = rewrite(circuit, { replace: (copy) => (copy === RESET ? active : copy) });
  for (const original of circuit.signals) {
    if (original.op.kind !== 'register') continue;
    const others = besideReset(original.operands[2]);
    if (!others) continue;
    const register = imageOf(original);
    const [next, enable] = register.operands;
    const { resetValue } = original.op;
    register.operands = within(register.scope, () => {
      const flush = others.map(imageOf).reduce((a, b) => a.or(b), LOW);
      return [mux(flush, constant(resetValue, next.width), next), enable.or(flush), port.not()];
    });
    register.op = { kind: 'register', resetValue, isAsync: true };
  }
  const inputs = Object.entries(circuit.inputs).map((entry) => (entry[1] === RESET ? [name, port] : entry));
  return new Circuit(Object.fromEntries(inputs), mapSignals(circuit.outputs, imageOf));
}
