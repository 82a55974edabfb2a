import type { Signal } from '../signal.js';
import { type Expression, primary } from '../text/dialect.js';

/** A single bit is a scalar, as people write it. */
export const typeOf = (width: number): string =>
  width === 1 ? 'std_logic' : `std_logic_vector(${width - 1} downto 0)`;

export function bitSelect(name: string, high: number, low: number): string {
  return high === low ? `${name}(${low})` : `${name}(${high} downto ${low})`;
}

export function literal(value: bigint, width: number): string {
  if (width === 1) return `'${value}'`;
  return value < 1000n ? `${width}d"${value}"` : `${width}x"${value.toString(16)}"`;
}

export const asVector = (text: string, width: number): string =>
  width === 1 ? `std_logic_vector'(0 => ${text})` : text;

export const isSet = (bit: Expression): string => `${bracketed(bit)} = '1'`;

/** An address's guard, where some lie past a memory's end. */
export function inRange(address: string, width: number, depth: number): string | undefined {
  return depth < 2 ** width ? `to_integer(${asVector(address, width)}) < ${depth}` : undefined;
}

export const wordOf = (memory: string, address: string, width: number): string =>
  `${memory}(to_integer(${asVector(address, width)}))`;

const INFIX: Readonly<Record<string, string>> = {
  and: 'and',
  or: 'or',
  xor: 'xor',
  sub: '-',
  eq: '?=',
  lt: '?<',
};
const PREFIX: Readonly<Record<string, string>> = { not: 'not', any: 'or', all: 'and', parity: 'xor' };

/** One operation, with the arithmetic of `ieee.numeric_std_unsigned`. */
export function expression(signal: Signal, operands: readonly Expression[]): Expression {
  const { op, width } = signal;
  const [a, b, c] = operands.map(({ text, binding }) => (binding === 'binary' ? `(${text})` : text));
  const widths = signal.operands.map((operand) => operand.width);
  const binary = (text: string): Expression => ({ text, binding: 'binary' });
  if (widths[0] === 1 && op.kind === 'sub') return binary(`${a} xor ${b}`);
  if (widths[0] === 1 && op.kind === 'lt') return binary(`(not ${bracketed(operands[0])}) and ${b}`);
  if (op.kind in INFIX) return binary(`${a} ${INFIX[op.kind]} ${b}`);
  if (op.kind in PREFIX)
    return {
      text: `${PREFIX[op.kind]} ${bracketed(operands[0])}`,
      binding: op.kind === 'not' ? 'unary' : 'binary',
    };
  switch (op.kind) {
    case 'wire':
    case 'boundary':
      return operands[0];
    case 'slice':
      return primary(bitSelect(a, op.low + width - 1, op.low));
    case 'concat':
      return binary(operands.map(bracketed).join(' & '));
    case 'replicate':
      return primary(`std_logic_vector'(${width - 1} downto 0 => ${operands[0].text})`);
    case 'add': {
      const [, addend, carry] = signal.operands.map((operand) => operand.constantValue !== 0n);
      const carryIn = signal.operands[2].constantValue === 1n ? "std_logic'('1')" : c;
      return binary(
        [a, ...(addend ? [b] : []), ...(carry ? [carryIn] : [])].join(width === 1 ? ' xor ' : ' + '),
      );
    }
    case 'mul': {
      const factors = operands.map(({ text }, i) => asVector(text, widths[i]));
      return primary(
        `${op.signed ? 'times_signed' : 'times'}(${factors.join(', ')}, ${width})${width === 1 ? '(0)' : ''}`,
      );
    }
    case 'mux':
      return binary(`${operands[1].text} when ${isSet(operands[0])} else ${operands[2].text}`);
    case 'read': {
      const memory = signal.operands[0].op as { depth: number };
      const [word, guard] = [
        wordOf(a, operands[1].text, widths[1]),
        inRange(operands[1].text, widths[1], memory.depth),
      ];
      return binary(guard ? `${word} when ${guard} else ${width === 1 ? "'X'" : "(others => 'X')"}` : word);
    }
    default:
      throw new Error(`a ${op.kind} is not an expression`);
  }
}

const bracketed = ({ text, binding }: Expression): string => (binding === 'primary' ? text : `(${text})`);
