import { asBit, CircuitError, constant, HIGH, LOW, matching, type Operand, RESET, Signal } from './signal.js';

/** A clocked register. Read it as a signal, and give it its next value once. */
export class Register extends Signal {
  private readonly reset: Signal;

  /** Without `resetValue` the register powers up unknown, and simulators treat it so. */
  constructor(name: string, width: number, resetValue?: number | bigint, reset: Signal = RESET) {
    super({ kind: 'register', resetValue: constant(resetValue ?? 0, width).constantValue ?? 0n }, width);
    if (width === 0) throw new CircuitError(`the register ${name} has no bits`);
    this.reset = resetValue === undefined ? LOW : reset;
    this.as(name);
  }

  /** Takes `value` on each edge where `enable` is set. */
  next(value: Operand, enable: Signal = HIGH): this {
    if (this.operands.length > 0) throw new CircuitError(`${this} is given two next values`);
    this.operands = [matching(this, value, 'a next value'), asBit(enable), this.reset];
    return this;
  }
}

/** `value` as it was `cycles` enabled edges ago. These registers are state: the pipeliner keeps them. */
export function delay(
  value: Signal,
  cycles = 1,
  options: { readonly enable?: Signal; readonly resetValue?: number | bigint } = {},
): Signal {
  if (value.width === 0 || (value.constantValue !== undefined && options.resetValue === undefined))
    return value;
  let delayed = value;
  for (let cycle = 1; cycle <= cycles; cycle++) {
    const name = `${value.name ?? 'held'}_q${cycle}`;
    delayed = new Register(name, value.width, options.resetValue).next(delayed, options.enable);
  }
  return delayed;
}

/**
 * A memory that powers up unknown. Reads are combinational and see a write from the next cycle on;
 * register a read to get the form of a block RAM. Later write ports win.
 */
export class Ram {
  private readonly words: Signal;
  readonly addressWidth: number;

  constructor(
    name: string,
    readonly depth: number,
    readonly width: number,
  ) {
    this.words = new Signal({ kind: 'ram', depth }, width).as(name);
    this.addressWidth = Math.max(1, Math.ceil(Math.log2(depth)));
  }

  /** Unknown for an address past the end. */
  read(address: Signal): Signal {
    return new Signal({ kind: 'read' }, this.width, [this.words, this.checked(address)], this.words.scope);
  }

  /** Does nothing for an address past the end. */
  write(enable: Signal, address: Signal, data: Signal): void {
    const port = [asBit(enable), this.checked(address), matching(this.words, data, 'a write')];
    this.words.operands = [...this.words.operands, ...port];
  }

  private checked(address: Signal): Signal {
    if (address.width === this.addressWidth) return address;
    throw new CircuitError(`${this.words.name} needs a ${this.addressWidth}-bit address, not ${address}`);
  }
}

/** A signal that can be used before it is driven, to close a loop through another block's registers. */
export class Wire extends Signal {
  constructor(name: string, width: number) {
    super({ kind: 'wire' }, width);
    this.as(name);
  }

  drive(value: Operand): void {
    if (this.operands.length > 0) throw new CircuitError(`${this} is driven twice`);
    this.operands = [matching(this, value, 'a driver')];
  }
}
