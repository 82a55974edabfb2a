import { evaluate, type Operation, ones, type PlainKind } from './operation.js';
import { currentScope, type Scope, TOP } from './scope.js';
import { signalTrace, traceHere, userPlace } from './source-place.js';

/** A signal, or a constant that takes the width of the signal beside it. */
export type Operand = Signal | number | bigint;

let created = 0;

/**
 * A bit vector, and a node of the circuit graph. Widths never change by themselves: operands must
 * match. A signal may be empty, so that generic code needs no special case for a missing field.
 */
export class Signal {
  /** @internal Orders signals as the source made them. */
  readonly serial = created++;
  /** @internal */
  readonly trace = signalTrace();
  /** @internal */
  name: string | undefined;
  /** @internal The pipeline stage that computes it, or for a register the one that reads it. */
  stage: number | undefined;
  /** @internal What other scopes call it: the blocks that it enters or leaves, and those that hold them. */
  aliases: WeakMap<Scope, string> | undefined;

  /** @internal */
  constructor(
    /** @internal */ public op: Operation,
    readonly width: number,
    /** @internal */ public operands: readonly Signal[] = [],
    /** @internal */ readonly scope: Scope = currentScope(),
  ) {
    if (!Number.isInteger(width) || width < 0)
      throw new CircuitError(`a ${op.kind} cannot have ${width} bits`);
  }

  /** @internal The signal's value, where it is known when the circuit is built. */
  get constantValue(): bigint | undefined {
    return this.op.kind === 'constant' ? this.op.value : undefined;
  }

  /** @internal */
  get holdsState(): boolean {
    return this.op.kind === 'register' || this.op.kind === 'ram';
  }

  /** Names the signal in the Verilog and in errors. Within each scope, the first name stays. */
  as(name: string): this {
    if (this.op.kind !== 'constant') this.name ??= snakeCase(name);
    if (this.scope !== currentScope() && this.operands.length > 0) this.knownAs(name, currentScope());
    return this;
  }

  /** @internal */
  knownAs(name: string, scope: Scope): void {
    this.aliases ??= new WeakMap();
    if (!this.aliases.has(scope)) this.aliases.set(scope, snakeCase(name));
  }

  toString(): string {
    return `${this.name ?? `an unnamed ${this.op.kind}`} (${this.width} bits)`;
  }

  /** Bits `high` down to `low`, both included, as in Verilog. */
  slice(high: number, low: number): Signal {
    const width = high - low + 1;
    if (low < 0 || high >= this.width || width < 0)
      throw new CircuitError(`${this} has no bits ${high}:${low}`);
    if (width === this.width) return this;
    return (width > 0 && sliceOfWiring(this, high, low)) || compute({ kind: 'slice', low }, width, [this]);
  }

  bit(index: number): Signal {
    return this.slice(index, index);
  }

  get msb(): Signal {
    return this.bit(this.width - 1);
  }

  low(count: number): Signal {
    return this.slice(count - 1, 0);
  }

  high(count: number): Signal {
    return this.slice(this.width - 1, this.width - count);
  }

  dropLow(count: number): Signal {
    return this.high(this.width - count);
  }

  dropHigh(count: number): Signal {
    return this.low(this.width - count);
  }

  /** Pieces of `size` bits, lowest first. The last may be shorter. */
  split(size: number): Signal[] {
    return Array.from({ length: Math.ceil(this.width / size) }, (_, i) =>
      this.slice(Math.min(this.width, (i + 1) * size) - 1, i * size),
    );
  }

  reverse(): Signal {
    return concat(...this.split(1));
  }

  zeroExtend(width: number): Signal {
    return concat(constant(0, this.growthTo(width)), this);
  }

  signExtend(width: number): Signal {
    return concat(this.msb.replicate(this.growthTo(width)), this);
  }

  /** Zero-extends, or drops high bits. */
  resize(width: number): Signal {
    return width <= this.width ? this.low(width) : this.zeroExtend(width);
  }

  /** Appends `count` zeros below. */
  padLow(count: number): Signal {
    return concat(this, constant(0, count));
  }

  /** `count` copies of a single bit. */
  replicate(count: number): Signal {
    return count === 1 ? asBit(this) : plain('replicate', count, asBit(this));
  }

  not(): Signal {
    return this.op.kind === 'not' && isTransparent(this) ? this.operands[0] : plain('not', this.width, this);
  }

  and(other: Operand): Signal {
    const [a, b] = constantLast(this, other, 'and');
    if (b.constantValue === 0n) return b;
    return a === b || b.constantValue === ones(b.width) ? a : plain('and', a.width, a, b);
  }

  or(other: Operand): Signal {
    const [a, b] = constantLast(this, other, 'or');
    if (b.constantValue === ones(b.width)) return b;
    return a === b || b.constantValue === 0n ? a : plain('or', a.width, a, b);
  }

  xor(other: Operand): Signal {
    const [a, b] = constantLast(this, other, 'xor');
    if (b.constantValue === 0n) return a;
    return b.constantValue === ones(b.width) ? a.not() : plain('xor', a.width, a, b);
  }

  /** This signal where `condition` is set, else zero. */
  keepIf(condition: Signal): Signal {
    return this.and(condition.replicate(this.width));
  }

  invertIf(condition: Signal): Signal {
    return this.xor(condition.replicate(this.width));
  }

  /** The sum at the same width. Extend first to keep the carry. */
  add(other: Operand, carry: Signal = LOW): Signal {
    const [a, b] = constantLast(this, other, 'add');
    return b.constantValue === 0n && carry.constantValue === 0n
      ? a
      : plain('add', a.width, a, b, asBit(carry));
  }

  sub(other: Operand): Signal {
    const b = matching(this, other, 'sub');
    return b.constantValue === 0n ? this : plain('sub', this.width, this, b);
  }

  negate(): Signal {
    return constant(0, this.width).sub(this);
  }

  /** The full unsigned product. Lowering chooses between DSP blocks and logic. */
  mul(other: Signal): Signal {
    const width = this.width + other.width;
    if (this.constantValue === 0n || other.constantValue === 0n) return constant(0, width);
    return compute({ kind: 'mul', signed: false }, width, [this, other]);
  }

  eq(other: Operand): Signal {
    return plain('eq', 1, ...constantLast(this, other, 'eq'));
  }

  ne(other: Operand): Signal {
    return this.eq(other).not();
  }

  lt(other: Operand): Signal {
    const b = matching(this, other, 'compare');
    return b.constantValue === 0n || this.constantValue === ones(this.width) ? LOW : plain('lt', 1, this, b);
  }

  gt(other: Operand): Signal {
    return matching(this, other, 'compare').lt(this);
  }

  le(other: Operand): Signal {
    return this.gt(other).not();
  }

  ge(other: Operand): Signal {
    return this.lt(other).not();
  }

  /** Compares as two's complement. */
  ltSigned(other: Operand): Signal {
    const offset = (value: Signal): Signal => concat(value.msb.not(), value.dropHigh(1));
    return offset(this).lt(offset(matching(this, other, 'compare')));
  }

  any(): Signal {
    return this.width === 1 ? this : plain('any', 1, this);
  }

  all(): Signal {
    return this.width === 1 ? this : plain('all', 1, this);
  }

  parity(): Signal {
    return this.width === 1 ? this : plain('parity', 1, this);
  }

  isZero(): Signal {
    return this.any().not();
  }

  private growthTo(width: number): number {
    if (width < this.width) throw new CircuitError(`cannot extend ${this} to ${width} bits`);
    return width - this.width;
  }
}

/** A mistake in a circuit's description, found while it is built. */
export class CircuitError extends Error {
  override readonly name = 'CircuitError';
  readonly place: string | undefined;

  /** It points to the line of the user's code that made `culprit`, or else to the one that is running. */
  constructor(problem: string, culprit?: Signal) {
    const path = currentScope()
      .pathBelow(TOP)
      .map((scope) => scope.name);
    const place = userPlace(culprit?.trace ?? traceHere());
    const inside = path.length > 0 ? `in ${path.reverse().join('.')}: ` : '';
    super(`${place ? `${place}: ` : ''}${inside}${problem}`);
    this.place = place;
  }
}

/** A constant; a negative one is taken in two's complement. */
export function constant(value: number | bigint | boolean, width: number): Signal {
  const given = BigInt(value);
  const wrapped = BigInt.asUintN(Math.max(0, width), given);
  if (given !== (given < 0n ? BigInt.asIntN(width, wrapped) : wrapped) && width > 0) {
    throw new CircuitError(`the constant ${value} does not fit in ${width} bits`);
  }
  return new Signal({ kind: 'constant', value: wrapped }, width);
}

/** A clear bit. */
export const LOW = constant(0, 1);
/** A set bit. */
export const HIGH = constant(1, 1);

/** The synchronous reset. The pipeliner gives each stage its own version. */
export const RESET = new Signal({ kind: 'reset' }, 1).as('rst');

export function input(name: string, width: number): Signal {
  return new Signal({ kind: 'input' }, width, [], TOP).as(name);
}

/** Joins signals, the most significant first. */
export function concat(...signals: readonly Signal[]): Signal {
  const parts: Signal[] = [];
  for (const part of signals.flatMap((s) => (s.op.kind === 'concat' && isTransparent(s) ? s.operands : s))) {
    if (part.width === 0) continue;
    const joined = parts.length > 0 && join(parts[parts.length - 1], part);
    if (joined) parts[parts.length - 1] = joined;
    else parts.push(part);
  }
  const width = parts.reduce((total, part) => total + part.width, 0);
  return parts.length === 1 ? parts[0] : compute({ kind: 'concat' }, width, parts);
}

/** Joins lanes, lane 0 in the low bits: the inverse of `split`. */
export function pack(lanes: readonly Signal[]): Signal {
  return concat(...lanes.toReversed());
}

/** A multiplexer. One side may be a number, which takes the other's width. */
export function mux(select: Signal, whenSet: Signal, whenClear: Operand): Signal;
export function mux(select: Signal, whenSet: Operand, whenClear: Signal): Signal;
export function mux(select: Signal, whenSet: Operand, whenClear: Operand): Signal {
  const sized = (whenSet instanceof Signal ? whenSet : whenClear) as Signal;
  const [set, clear] = [matching(sized, whenSet, 'mux'), matching(sized, whenClear, 'mux')];
  if (asBit(select).constantValue !== undefined) return select.constantValue ? set : clear;
  if (set === clear || (set.constantValue !== undefined && set.constantValue === clear.constantValue))
    return set;
  if (set.width === 1 && set.constantValue !== undefined) {
    return set.constantValue ? select.or(clear) : select.not().and(clear);
  }
  if (set.width === 1 && clear.constantValue !== undefined) {
    return clear.constantValue ? select.not().or(set) : select.and(set);
  }
  return plain('mux', set.width, select, set, clear);
}

/** A table lookup. Addresses past the table's end read zero. */
export function rom(address: Signal, table: readonly bigint[], width: number): Signal {
  if (table.length > 2 ** address.width)
    throw new CircuitError(`${address} cannot reach ${table.length} entries`);
  const entries = table.map((entry) => constant(entry, width).constantValue ?? 0n);
  return compute({ kind: 'rom', table: entries }, width, [address]);
}

export function snakeCase(name: string): string {
  return name
    .replaceAll('NaN', 'Nan')
    .replace(/([a-z\d])([A-Z])/g, '$1_$2')
    .toLowerCase();
}

export function asBit(signal: Signal): Signal {
  if (signal.width !== 1) throw new CircuitError(`${signal} is used as a single bit`);
  return signal;
}

/** `other` as a signal as wide as `sized`. */
export function matching(sized: Signal, other: Operand, use: string): Signal {
  if (!(other instanceof Signal)) return constant(other, sized.width);
  if (other.width !== sized.width) throw new CircuitError(`widths differ in ${use}: ${sized} and ${other}`);
  return other;
}

function constantLast(a: Signal, other: Operand, use: string): [Signal, Signal] {
  const b = matching(a, other, use);
  return a.constantValue === undefined ? [a, b] : [b, a];
}

function plain(kind: PlainKind, width: number, ...operands: Signal[]): Signal {
  return compute({ kind }, width, operands);
}

/** Makes a node, or its value where the operands are constants. */
export function compute(op: Operation, width: number, operands: readonly Signal[]): Signal {
  if (width === 0) return constant(0, 0);
  if (operands.some((operand) => operand.constantValue === undefined)) return new Signal(op, width, operands);
  const values = operands.map((operand) => operand.constantValue ?? 0n);
  const widths = operands.map((operand) => operand.width);
  return constant(BigInt.asUintN(width, evaluate(op, width, values, widths)), width);
}

/** Whether simplifying through this signal loses neither a name nor a module boundary. */
function isTransparent(signal: Signal): boolean {
  return signal.name === undefined && signal.scope === currentScope();
}

/** A slice of slices, copies or concatenations, taken from the signals behind them. */
function sliceOfWiring(signal: Signal, high: number, low: number): Signal | undefined {
  const { op, operands } = signal;
  let behind: Signal | undefined;
  if (op.kind === 'slice') behind = operands[0].slice(high + op.low, low + op.low);
  if (op.kind === 'replicate') behind = operands[0].replicate(high - low + 1);
  if (op.kind === 'concat') {
    let top = signal.width;
    const parts = operands.flatMap((part) => {
      const [from, to] = [Math.min(high, top - 1), Math.max(low, top - part.width)];
      top -= part.width;
      return from >= to ? part.slice(from - top, to - top) : [];
    });
    behind = concat(...parts);
  }
  return isTransparent(signal) || behind?.constantValue !== undefined ? behind : undefined;
}

/** Two neighbouring constants, or neighbouring slices of one signal, as one. */
function join(upper: Signal, lower: Signal): Signal | undefined {
  if (upper.constantValue !== undefined && lower.constantValue !== undefined) {
    return plain('concat', upper.width + lower.width, upper, lower);
  }
  if (upper.op.kind !== 'slice' || lower.op.kind !== 'slice') return undefined;
  const adjacent = upper.operands[0] === lower.operands[0] && upper.op.low === lower.op.low + lower.width;
  if (!adjacent || !isTransparent(upper) || !isTransparent(lower)) return undefined;
  return upper.operands[0].slice(upper.op.low + upper.width - 1, lower.op.low);
}
