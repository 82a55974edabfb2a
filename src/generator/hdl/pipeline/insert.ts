import { Circuit, mapSignals, rewrite } from '../circuit.js';
import { type Scope, TOP, within } from '../scope.js';
import { HIGH, LOW, RESET, Signal } from '../signal.js';
import { Register } from '../state.js';
import { outputStage, type PortTiming } from './schedule.js';

export interface Control {
  /** Outputs that must be low after a reset until real work arrives. */
  readonly valid?: readonly string[];
  /** An input that freezes every register and RAM while it is set. */
  readonly stall?: string;
  /** Set where these are a whole unit's stages, which the written source then marks. */
  readonly marksStages?: boolean;
}

/**
 * Puts registers on each edge that crosses stages. Data registers have no reset. Instead the state in
 * stage k stays in reset for k more cycles, until what was in flight has passed.
 */
export function insertRegisters(
  circuit: Circuit,
  stageOf: (signal: Signal) => number | undefined,
  stages: number,
  ports: PortTiming & Control,
): Circuit {
  const running = ports.stall
    ? within(TOP, () => circuit.inputs[ports.stall as string].not().as('running'))
    : HIGH;
  const scopes = registerScopes(circuit, stageOf);
  const marked = (signal: Signal, stage: number | undefined): Signal => {
    if (ports.marksStages && signal.operands.length + Number(signal.holdsState) > 0) signal.stage = stage;
    return signal;
  };
  const chains = new Map<Signal, Signal[]>();
  const delayed = (copy: Signal, original: Signal, stage: number): Signal => {
    const chain = chains.get(original) ?? [copy];
    chains.set(original, chain);
    const cycles = stage - (stageOf(original) ?? stage);
    while (chain.length <= cycles) {
      const operands = [chain[chain.length - 1], running, LOW];
      const register = new Signal(
        { kind: 'register', resetValue: 0n },
        copy.width,
        operands,
        scopes.get(original) ?? TOP,
      );
      register.aliases = original.aliases;
      const reader = stage - cycles + chain.length;
      chain.push(marked(register, reader).as(`${labelOf(original)}_s${reader}`));
    }
    return chain[cycles];
  };

  const flushing = [LOW];
  const resets = [RESET];
  within(TOP, () => {
    for (let stage = 1; stage <= stages; stage++) {
      flushing.push(new Register(`flushing${stage}`, 1, 1).next(flushing[stage - 1], running));
      resets.push(RESET.or(flushing[stage]).as(`rst_stage${stage}`));
    }
  });

  const imageOf = rewrite(circuit, {
    replace: (copy, original) =>
      copy.op.kind === 'boundary' ? copy.operands[0] : marked(copy, stageOf(original)),
    connect: (operands, user) => {
      const stage = stageOf(user) ?? 0;
      const isEnable = (i: number): boolean =>
        user.op.kind === 'ram' ? i % 3 === 0 : user.holdsState && i === 1;
      return operands.map((operand, i) => {
        const aligned = operand === RESET ? resets[stage] : delayed(operand, user.operands[i], stage);
        return isEnable(i) ? within(user.scope, () => aligned.and(running)) : aligned;
      });
    },
  });

  const validAt = (signal: Signal, name: string, stage: number): Signal => {
    if (signal.op.kind === 'boundary') return validAt(signal.operands[0], name, stage);
    const from = stageOf(signal) ?? 0;
    const isReset = signal.op.kind === 'register' && signal.operands[2] === RESET;
    let valid = isReset ? imageOf(signal) : imageOf(signal).and(flushing[from].not());
    for (let at = from + 1; at <= stage; at++)
      valid = marked(new Register(`${name}_s${at}`, 1, 0).next(valid, running), at);
    return valid;
  };
  const outputs = mapSignals(circuit.outputs, (signal, name) => {
    const stage = outputStage(ports, name, stages);
    if (ports.valid?.includes(name)) return within(TOP, () => validAt(signal, name, stage));
    return delayed(imageOf(signal), signal, stage);
  });
  return new Circuit(circuit.inputs, outputs);
}

/** A signal's registers go in the innermost scope that holds it and all its later users. */
function registerScopes(
  circuit: Circuit,
  stageOf: (signal: Signal) => number | undefined,
): Map<Signal, Scope> {
  const scopes = new Map<Signal, Scope>();
  for (const user of circuit.signals) {
    for (const operand of user.operands) {
      if (stageOf(operand) === stageOf(user)) continue;
      scopes.set(operand, (scopes.get(operand) ?? operand.scope).commonWith(user.scope));
    }
  }
  return scopes;
}

/** The signal's name, or one made from the nearest name behind it. */
function labelOf(signal: Signal): string {
  if (signal.name) return signal.name;
  const { op, operands } = signal;
  const source = operands.find((operand) => operand.name)?.name ?? signal.scope.name;
  return op.kind === 'slice' ? `${source}_from${op.low}` : `${source}_${op.kind}`;
}
