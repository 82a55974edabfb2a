import type { Circuit } from '../circuit.js';
import type { Signal } from '../signal.js';

/** A circuit as JavaScript statements over one Int32Array `v`, each signal in 32-bit limbs, lowest first. */
export interface Program {
  readonly size: number;
  readonly offsets: ReadonlyMap<Signal, number>;
  /** Recomputes the combinational signals. */
  readonly settle: readonly string[];
  /** One rising clock edge. */
  readonly edge: readonly string[];
  /** The contents of the ROMs, which the statements call `tables`. */
  readonly tables: readonly Int32Array[];
}

export const limbCount = (width: number): number => Math.ceil(width / 32);

export function storeLimbs(v: Int32Array, offset: number, width: number, value: bigint): void {
  for (let i = 0; i < limbCount(width); i++)
    v[offset + i] = Number(BigInt.asIntN(32, value >> BigInt(32 * i)));
}

export function loadLimbs(v: Int32Array, offset: number, width: number): bigint {
  let value = 0n;
  for (let i = limbCount(width) - 1; i >= 0; i--) value = (value << 32n) | BigInt(v[offset + i] >>> 0);
  return value;
}

const lowMask = (count: number): number => (count === 32 ? -1 : 2 ** count - 1);
const limbWidth = (signal: Signal, limb: number): number => Math.min(32, signal.width - 32 * limb);
const eachLimb = <T>(signal: Signal, make: (limb: number) => T): T[] =>
  Array.from({ length: limbCount(signal.width) }, (_, limb) => make(limb));

/** These only rename bits, so they take no storage and no time. */
const ALIASES = new Set(['constant', 'slice', 'wire', 'boundary', 'replicate']);
const BITWISE: Readonly<Record<string, string>> = { and: '&', or: '|', xor: '^' };

export function compile(circuit: Circuit): Program {
  return new Compiler(circuit).program;
}

class Compiler {
  private size = 0;
  private readonly offsets = new Map<Signal, number>();
  private readonly tables: Int32Array[] = [];
  readonly program: Program;

  constructor(circuit: Circuit) {
    const observed = new Set(Object.values(circuit.outputs));
    const stored = circuit.signals.filter(
      (s) => !ALIASES.has(s.op.kind) || observed.has(s) || s.name !== undefined,
    );
    for (const signal of stored) {
      this.offsets.set(
        signal,
        this.allocate(limbCount(signal.width) * (signal.op.kind === 'ram' ? signal.op.depth : 1)),
      );
    }
    const settle = stored.flatMap((signal) => this.compute(signal));
    const registers = stored.flatMap((signal) => this.clockRegister(signal));
    // Every next value is taken before any register changes.
    const edge = [
      ...registers.map(({ sample }) => sample),
      ...stored.flatMap((signal) => this.writeRam(signal)),
      ...registers.map(({ commit }) => commit),
    ];
    this.program = { size: this.size, offsets: this.offsets, settle, edge, tables: this.tables };
  }

  private allocate(limbs: number): number {
    this.size += limbs;
    return this.size - limbs;
  }

  private offset(signal: Signal): number {
    return this.offsets.get(signal) as number;
  }

  /** An expression for up to 32 bits of a signal. */
  private bits(signal: Signal, low: number, count: number): string {
    const { op, operands } = signal;
    if (op.kind === 'constant')
      return `(${Number(BigInt.asIntN(32, op.value >> BigInt(low))) & lowMask(count)})`;
    if (op.kind === 'replicate') return `(-${this.bits(operands[0], 0, 1)}&${lowMask(count)})`;
    if (ALIASES.has(op.kind)) return this.bits(operands[0], low + (op.kind === 'slice' ? op.low : 0), count);
    const [at, shift] = [this.offset(signal) + (low >> 5), low & 31];
    if (shift === 0 && count === limbWidth(signal, low >> 5)) return `v[${at}]`;
    const spill = shift + count > 32 ? `|v[${at + 1}]<<${32 - shift}` : '';
    return `((v[${at}]>>>${shift}${spill})&${lowMask(count)})`;
  }

  private limb(signal: Signal, limb = 0): string {
    return this.bits(signal, 32 * limb, limbWidth(signal, limb));
  }

  private assign(signal: Signal, value: (limb: number, mask: number) => string): string[] {
    return eachLimb(
      signal,
      (i) => `v[${this.offset(signal) + i}]=${value(i, lowMask(limbWidth(signal, i)))};`,
    );
  }

  private compute(signal: Signal): string[] {
    const { op, operands } = signal;
    const [a, b, c] = operands;
    const flag = (test: string): string[] => this.assign(signal, () => `${test}?1:0`);
    if (ALIASES.has(op.kind)) return this.assign(signal, (i) => this.limb(signal, i));
    if (op.kind in BITWISE)
      return this.assign(signal, (i) => this.limb(a, i) + BITWISE[op.kind] + this.limb(b, i));
    switch (op.kind) {
      case 'concat':
        return this.assign(signal, (i) => this.concatLimb(signal, i));
      case 'not':
        return this.assign(signal, (i, mask) => `${this.limb(a, i)}^${mask}`);
      case 'mux':
        return this.assign(signal, (i) => `${this.limb(a)}?${this.limb(b, i)}:${this.limb(c, i)}`);
      case 'add':
      case 'sub':
        return [this.ripple(signal)];
      case 'mul':
        return [this.multiply(signal)];
      case 'multiplyAdd':
        throw new Error(`${signal} must be lowered before it is simulated`);
      case 'eq':
        return flag(eachLimb(a, (i) => `${this.limb(a, i)}===${this.limb(b, i)}`).join('&&'));
      case 'lt': {
        const steps = eachLimb(a, (i) => `t=(${this.limb(a, i)}>>>0)-(${this.limb(b, i)}>>>0)-t<0?1:0;`);
        return [`t=0;${steps.join('')}${flag('t')}`];
      }
      case 'any':
        return flag(eachLimb(a, (i) => this.limb(a, i)).join('|'));
      case 'all':
        return flag(eachLimb(a, (i) => `${this.limb(a, i)}===${lowMask(limbWidth(a, i))}`).join('&&'));
      case 'parity': {
        const folded = eachLimb(a, (i) => this.limb(a, i)).join('^');
        return [`t=${folded};t^=t>>>16;t^=t>>>8;t^=t>>>4;t^=t>>>2;${flag('(t^t>>>1)&1')}`];
      }
      case 'rom': {
        const limbs = limbCount(signal.width);
        const table = new Int32Array(op.table.length * limbs);
        for (const [i, entry] of op.table.entries()) storeLimbs(table, i * limbs, signal.width, entry);
        const index = this.tables.push(table) - 1;
        return this.assign(signal, (i) => `tables[${index}][${this.limb(a)}*${limbs}+${i}]|0`);
      }
      case 'read': {
        const inRange = `${this.limb(b)}<${a.op.kind === 'ram' ? a.op.depth : 0}`;
        return this.assign(signal, (i, mask) => `${inRange}?${this.word(a, b, i)}:${0x5a5a5a5a & mask}`);
      }
      default:
        return [];
    }
  }

  private concatLimb(signal: Signal, limb: number): string {
    const pieces: string[] = [];
    let top = signal.width;
    for (const part of signal.operands) {
      const [from, to] = [Math.max(top - part.width, 32 * limb), Math.min(top, 32 * limb + 32)];
      top -= part.width;
      if (from < to) pieces.push(`${this.bits(part, from - top, to - from)}<<${from - 32 * limb}`);
    }
    return pieces.join('|');
  }

  /** A subtraction adds the complement and one. */
  private ripple(signal: Signal): string {
    const [a, b, carry] = signal.operands;
    const [carryIn, complement] = carry ? [this.limb(carry), ''] : ['1', '~'];
    const steps = eachLimb(signal, (i) => {
      const total = `(${this.limb(a, i)}>>>0)+(${complement}${this.limb(b, i)}>>>0)+${i ? '(t>4294967295?1:0)' : carryIn}`;
      return `t=${total};v[${this.offset(signal) + i}]=t&${lowMask(limbWidth(signal, i))};`;
    });
    return steps.join('');
  }

  private multiply(signal: Signal): string {
    const [a, b] = signal.operands;
    const at = this.offset(signal);
    const signed = signal.op.kind === 'mul' && signal.op.signed;
    if (a.width + b.width <= 53 && Math.max(a.width, b.width) <= 32) {
      const small = (factor: Signal): string =>
        signed
          ? `(${this.limb(factor)}<<${32 - factor.width}>>${32 - factor.width})`
          : `(${this.limb(factor)}>>>0)`;
      const limbs = this.assign(signal, (i, mask) => `${i ? `Math.floor(t/${2 ** (32 * i)})` : 't'}&${mask}`);
      return `t=${small(a)}*${small(b)};${limbs.join('')}`;
    }
    const big = (factor: Signal): string => {
      const bits = eachLimb(factor, (i) => `BigInt(${this.limb(factor, i)}>>>0)<<${32 * i}n`).join('|');
      return signed ? `BigInt.asIntN(${factor.width},${bits})` : `(${bits})`;
    };
    return `storeLimbs(v,${at},${signal.width},BigInt.asUintN(${signal.width},${big(a)}*${big(b)}));`;
  }

  private word(ram: Signal, address: Signal, limb: number): string {
    return `v[${this.offset(ram) + limb}+${this.limb(address)}*${limbCount(ram.width)}]`;
  }

  private clockRegister(signal: Signal): { sample: string; commit: string }[] {
    const { op } = signal;
    if (op.kind !== 'register') return [];
    const [next, enable, reset] = signal.operands;
    return eachLimb(signal, (i) => {
      const [now, later] = [`v[${this.offset(signal) + i}]`, `v[${this.allocate(1)}]`];
      const resetValue = BigInt.asIntN(32, op.resetValue >> BigInt(32 * i));
      const value = `${this.limb(reset)}?${resetValue}:${this.limb(enable)}?${this.limb(next, i)}:${now}`;
      return { sample: `${later}=${value};`, commit: `${now}=${later};` };
    });
  }

  private writeRam(ram: Signal): string[] {
    const { op, operands } = ram;
    if (op.kind !== 'ram') return [];
    return Array.from({ length: operands.length / 3 }, (_, port) => {
      const [enable, address, data] = operands.slice(3 * port);
      const stores = eachLimb(data, (i) => `${this.word(ram, address, i)}=${this.limb(data, i)};`);
      return `if(${this.limb(enable)}&&${this.limb(address)}<${op.depth}){${stores.join('')}}`;
    });
  }
}
