import type { Signal } from '../signal.js';
import { type Expression, primary } from '../text/dialect.js';

/** A declaration's range, with its trailing space; nothing for a single bit. */
export function range(width: number): string {
  return width === 1 ? '' : `[${width - 1}:0] `;
}

export function bitSelect(name: string, high: number, low: number): string {
  return high === low ? `${name}[${low}]` : `${name}[${high}:${low}]`;
}

export function literal(value: bigint, width: number): string {
  if (width === 1) return `1'b${value}`;
  return value < 1000n ? `${width}'d${value}` : `${width}'h${value.toString(16)}`;
}

const INFIX: Readonly<Record<string, string>> = { and: '&', or: '|', xor: '^', sub: '-', eq: '==', lt: '<' };
const PREFIX: Readonly<Record<string, string>> = { not: '~', any: '|', all: '&', parity: '^' };

/** Icarus updates a replication once for each copy, so a long one slows it down thirtyfold. */
const LONGEST_REPLICATION = 32;

/** One operation. Operands already have the result's width, so Verilog's width rules change nothing. */
export function expression(signal: Signal, operands: readonly Expression[]): Expression {
  const { op, width } = signal;
  const [a, b, c] = operands.map(({ text, binding }) => (binding === 'binary' ? `(${text})` : text));
  const binary = (text: string): Expression => ({ text, binding: 'binary' });
  const extended = (i: number): string => {
    const missing = width - signal.operands[i].width;
    return missing === 0 ? [a, b, c][i] : `{${literal(0n, missing)}, ${operands[i].text}}`;
  };
  if (op.kind in INFIX) return binary(`${a} ${INFIX[op.kind]} ${b}`);
  if (op.kind in PREFIX) {
    const text = PREFIX[op.kind] + (operands[0].binding === 'unary' ? `(${a})` : a);
    return { text, binding: op.kind === 'not' ? 'unary' : 'binary' };
  }
  switch (op.kind) {
    case 'wire':
    case 'boundary':
      return operands[0];
    case 'slice':
      return primary(bitSelect(a, op.low + width - 1, op.low));
    case 'concat':
      return primary(`{${operands.map(({ text }) => text).join(', ')}}`);
    case 'replicate':
      if (width > LONGEST_REPLICATION) return binary(`${a} ? ~${literal(0n, width)} : ${literal(0n, width)}`);
      return primary(`{${width}{${operands[0].text}}}`);
    case 'add': {
      const [, addend, carry] = signal.operands.map((operand) => operand.constantValue !== 0n);
      return binary([a, ...(addend ? [b] : []), ...(carry ? [extended(2)] : [])].join(' + '));
    }
    case 'mul':
      if (op.signed) return binary(operands.map(({ text }) => `$signed(${text})`).join(' * '));
      return binary(`${extended(0)} * ${extended(1)}`);
    case 'mux':
      return binary(`${a} ? ${b} : ${c}`);
    case 'read':
      return primary(`${a}[${operands[1].text}]`);
    default:
      throw new Error(`a ${op.kind} is not an expression`);
  }
}
