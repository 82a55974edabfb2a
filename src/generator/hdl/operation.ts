/** What a signal computes from its operands. Everything is unsigned and wraps at the signal's width. */
export type Operation =
  | { readonly kind: 'constant'; readonly value: bigint }
  | { readonly kind: 'slice'; readonly low: number }
  | { readonly kind: 'rom'; readonly table: readonly bigint[] }
  /** Operands: next value, enable, reset. An asynchronous reset is the `not` of a port. */
  | { readonly kind: 'register'; readonly resetValue: bigint; readonly isAsync?: boolean }
  /** Operands: enable, address and data of each write port. */
  | { readonly kind: 'ram'; readonly depth: number }
  /** A place for a pipeline register. One that is not firm is only the author's wish. */
  | { readonly kind: 'boundary'; readonly firm: boolean }
  /** A product at any width. Signed factors are in two's complement. A tile is what lowering made. */
  | { readonly kind: 'mul'; readonly signed: boolean; readonly isTile?: boolean }
  /** Operands: an addend, a carry bit, and pairs of factors. Lowering replaces it with other operations. */
  | { readonly kind: 'multiplyAdd'; readonly signed: boolean }
  | { readonly kind: PlainKind };

export type PlainKind =
  | 'input'
  | 'reset'
  /** A signal that is used before it is driven. */
  | 'wire'
  /** Operands from the most significant down. */
  | 'concat'
  | 'replicate'
  | 'not'
  | 'and'
  | 'or'
  | 'xor'
  /** Operands: two addends and a carry bit. */
  | 'add'
  | 'sub'
  | 'eq'
  | 'lt'
  | 'any'
  | 'all'
  | 'parity'
  /** Operands: select, value when set, value when clear. */
  | 'mux'
  /** Operands: a RAM and an address. */
  | 'read';

export function ones(width: number): bigint {
  return (1n << BigInt(width)) - 1n;
}

/** The meaning of each combinational operation, before the result wraps. */
export function evaluate(
  op: Operation,
  width: number,
  values: readonly bigint[],
  widths: readonly number[],
): bigint {
  const [a, b, c] = values;
  switch (op.kind) {
    case 'constant':
      return op.value;
    case 'wire':
    case 'boundary':
      return a;
    case 'slice':
      return a >> BigInt(op.low);
    case 'concat':
      return values.reduce((high, value, i) => (high << BigInt(widths[i])) | value, 0n);
    case 'replicate':
      return a ? ones(width) : 0n;
    case 'not':
      return ~a;
    case 'and':
      return a & b;
    case 'or':
      return a | b;
    case 'xor':
      return a ^ b;
    case 'add':
      return a + b + c;
    case 'sub':
      return a - b;
    case 'mul':
    case 'multiplyAdd': {
      const factor = (i: number): bigint => (op.signed ? BigInt.asIntN(widths[i], values[i]) : values[i]);
      if (op.kind === 'mul') return factor(0) * factor(1);
      let total = a + b;
      for (let i = 2; i < values.length; i += 2) total += factor(i) * factor(i + 1);
      return total;
    }
    case 'eq':
      return BigInt(a === b);
    case 'lt':
      return BigInt(a < b);
    case 'any':
      return BigInt(a !== 0n);
    case 'all':
      return BigInt(a === ones(widths[0]));
    case 'parity':
      return BigInt(a.toString(2).replaceAll('0', '').length);
    case 'mux':
      return a ? b : c;
    case 'rom':
      return op.table[Number(a)] ?? 0n;
    default:
      throw new Error(`a ${op.kind} has no value of its own`);
  }
}
