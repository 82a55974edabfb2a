import type { Circuit } from '../circuit.js';
import { CircuitError, type Signal } from '../signal.js';
import { compile, limbCount, loadLimbs, type Program, storeLimbs } from './compile.js';
import { skippedWhileIdle } from './idle.js';

export type Values = Readonly<Record<string, bigint>>;

/** V8 leaves very long functions unoptimised. */
const STATEMENTS_PER_FUNCTION = 200;
/** From here on, much of a circuit rests in any one cycle, and it pays to look for those parts. */
const MANY_STATEMENTS = 10_000;

/** A two-state, cycle-based simulator. Inputs start at zero, and state starts as noise. */
export class Simulator {
  private readonly program: Program;
  private readonly v: Int32Array;
  private readonly settleSteps: readonly (() => void)[];
  private readonly edgeSteps: readonly (() => void)[];
  private settled = false;

  constructor(readonly circuit: Circuit) {
    this.program = compile(circuit);
    this.v = new Int32Array(this.program.size);
    this.settleSteps = this.link(this.program.settle, this.program.settle.length >= MANY_STATEMENTS);
    this.edgeSteps = this.link(this.program.edge);
    this.scrambleState();
  }

  /** Drives inputs, which keep their values until they are set again. */
  set(inputs: Values): this {
    for (const name in inputs) {
      const signal = this.port(this.circuit.inputs, name);
      if (inputs[name] >> BigInt(signal.width) !== 0n)
        throw new CircuitError(`${inputs[name]} does not fit ${signal}`);
      storeLimbs(this.v, this.offset(signal), signal.width, inputs[name]);
    }
    this.settled = false;
    return this;
  }

  /** An output's present value. */
  get(name: string): bigint {
    return this.peek(this.port(this.circuit.outputs, name));
  }

  /** The present value of any named signal of the circuit. */
  peek(signal: Signal): bigint {
    this.settle();
    return loadLimbs(this.v, this.offset(signal), signal.width);
  }

  /** One rising clock edge. */
  tick(): void {
    this.settle();
    for (const step of this.edgeSteps) step();
    this.settled = this.edgeSteps.length === 0;
  }

  private settle(): void {
    if (!this.settled) for (const step of this.settleSteps) step();
    this.settled = true;
  }

  private port(ports: Readonly<Record<string, Signal>>, name: string): Signal {
    if (!ports[name])
      throw new CircuitError(`there is no port ${name} among ${Object.keys(ports).join(', ')}`);
    return ports[name];
  }

  private offset(signal: Signal): number {
    const offset = this.program.offsets.get(signal);
    if (offset === undefined) throw new CircuitError(`${signal} is not a named part of this circuit`);
    return offset;
  }

  /** The statements hold only numbers and operators: no name from the circuit reaches them. */
  private link(statements: readonly string[], skipsIdle = false): (() => void)[] {
    const steps: (() => void)[] = [];
    for (let i = 0; i < statements.length; i += STATEMENTS_PER_FUNCTION) {
      const body = statements.slice(i, i + STATEMENTS_PER_FUNCTION).join('\n');
      const bind = new Function('v', 'tables', 'storeLimbs', `return () => {let t=0;\n${body}}`);
      const step = bind(this.v, this.program.tables, storeLimbs);
      steps.push(skipsIdle ? skippedWhileIdle(step, body, this.v) : step);
    }
    return steps;
  }

  /** Zeros would hide a missing reset. */
  private scrambleState(): void {
    let noise = 0x2545f491;
    for (const signal of this.circuit.signals.filter(({ holdsState }) => holdsState)) {
      const limbs = limbCount(signal.width);
      const words = signal.op.kind === 'ram' ? signal.op.depth : 1;
      for (let i = 0; i < limbs * words; i++) {
        noise = (Math.imul(noise ^ (noise >>> 15), 0x2c1b3c6d) + 1) | 0;
        this.v[this.offset(signal) + i] = noise >>> (i % limbs === limbs - 1 ? 32 * limbs - signal.width : 0);
      }
    }
  }
}
