import { type Circuit, type Signals, transform } from '../circuit.js';
import { ones } from '../operation.js';
import { compute, constant, type Signal } from '../signal.js';
import { indent, wrap } from '../text/lines.js';
import { wishFor } from '../text/module.js';
import { HELPERS, type Helper } from './helpers.js';

export const wordCount = (bits: number): number => Math.ceil(bits / 32);

/** Where each port starts in an array of words. */
export interface Layout {
  readonly at: Readonly<Record<string, number>>;
  readonly words: number;
}

/** C99 for `static void cycle(uint32_t *state, const uint32_t *in, uint32_t *out)`: the outputs, and then an edge. */
export interface Cycle {
  readonly source: string;
  readonly inputs: Layout;
  readonly outputs: Layout;
  readonly stateWords: number;
}

export function writeCycle(circuit: Circuit): Cycle {
  return new CycleWriter(transform(circuit, { replace: withoutSigns })).write();
}

/** The low bits of a signed product are those of its factors, once they are extended. */
function withoutSigns(signal: Signal): Signal {
  const { op, width, operands } = signal;
  if (op.kind !== 'mul' || !op.signed) return signal;
  const extended = operands.map((factor) => factor.signExtend(Math.max(width, factor.width)));
  return compute({ kind: 'mul', signed: false }, width, extended);
}

function layoutOf(ports: Signals): Layout {
  let words = 0;
  const at = Object.entries(ports).map(([name, { width }]) => {
    words += wordCount(width);
    return [name, words - wordCount(width)];
  });
  return { at: Object.fromEntries(at), words };
}

const isNarrow = ({ width }: Signal): boolean => width <= 64;
const hex = (value: bigint): string => `0x${value.toString(16)}u`;
const inWords = (value: bigint, words: number): string[] =>
  Array.from({ length: words }, (_, i) => hex(BigInt.asUintN(32, value >> BigInt(32 * i))));
const BITWISE: Readonly<Record<string, string>> = { and: '&', or: '|', xor: '^' };

/** A signal of up to 64 bits is a `uint64_t`, and a wider one an array. */
class CycleWriter {
  private readonly lines: string[] = [];
  private readonly helpers = new Set<Helper>(['copy']);
  private readonly values = new Map<Signal, string>();
  private readonly arrays = new Map<Signal, string>();
  private readonly places = new Map<Signal, number>();
  private serial = 0;

  constructor(private readonly circuit: Circuit) {}

  write(): Cycle {
    const { circuit, lines } = this;
    const [inputs, outputs] = [layoutOf(circuit.inputs), layoutOf(circuit.outputs)];
    const used = new Set([
      ...circuit.signals.flatMap(({ operands }) => operands),
      ...Object.values(circuit.outputs),
    ]);
    for (const [name, port] of Object.entries(circuit.inputs))
      if (used.has(port)) this.load(port, `in + ${inputs.at[name]}`);
    let stateWords = 0;
    for (const signal of circuit.signals) {
      const { op, width, operands } = signal;
      if (signal.holdsState) {
        this.places.set(signal, stateWords);
        if (op.kind === 'register') this.load(signal, `state + ${stateWords}`);
        stateWords += wordCount(width) * (op.kind === 'ram' ? op.depth : 1);
      } else if (operands.length > 0) this.define(signal);
    }
    for (const [name, port] of Object.entries(circuit.outputs))
      lines.push(this.store(`out + ${outputs.at[name]}`, port));
    for (const [signal, place] of this.places) this.update(signal, place);
    const body = indent([...(stateWords > 0 ? [] : ['(void)state;']), ...lines]).flatMap((line) =>
      wrap(line, '      '),
    );
    const cycle = [
      'static void cycle(uint32_t *state, const uint32_t *in, uint32_t *out) {',
      ...body,
      '}',
    ].join('\n');
    const source = [...[...this.helpers].map((helper) => HELPERS[helper]), cycle].join('\n\n');
    return { source, inputs, outputs, stateWords };
  }

  /** The number keeps every name apart from the others and from C's own. */
  private fresh(signal: Signal): string {
    return `${wishFor(signal).replace(/\W|^(?=[\d_])/g, 'n')}_${++this.serial}`;
  }

  private call(helper: Helper, ...args: (string | number)[]): string {
    this.helpers.add(helper);
    return `${helper}(${args.join(', ')})`;
  }

  private value(signal: Signal): string {
    const { constantValue } = signal;
    if (constantValue !== undefined) return `UINT64_C(0x${constantValue.toString(16)})`;
    const words = this.arrays.get(signal);
    const upper = signal.width > 32 ? ` | (uint64_t)${words}[1] << 32` : '';
    return this.values.get(signal) ?? `((uint64_t)${words}[0]${upper})`;
  }

  private array(signal: Signal): string {
    const known = this.arrays.get(signal);
    if (known) return known;
    const [name, words] = [this.fresh(signal), wordCount(signal.width)];
    const halves = (value: string): string[] =>
      [`(uint32_t)${value}`, `(uint32_t)(${value} >> 32)`].slice(0, words);
    const items =
      signal.constantValue === undefined ? halves(this.value(signal)) : inWords(signal.constantValue, words);
    this.lines.push(`const uint32_t ${name}[] = {${items.join(', ')}};`);
    this.arrays.set(signal, name);
    return name;
  }

  private setValue(signal: Signal, text: string): void {
    const name = this.fresh(signal);
    this.lines.push(`const uint64_t ${name} = ${text};`);
    this.values.set(signal, name);
  }

  /** Declares an array of zeros, has `fill` compute it, and clears the bits above the signal's width. */
  private setWords(signal: Signal, fill: (name: string, words: number) => string[]): void {
    const [name, words] = [this.fresh(signal), wordCount(signal.width)];
    const statements = fill(name, words);
    this.lines.push(`uint32_t ${name}[${words}] = {0};`, ...statements.map((statement) => `${statement};`));
    if (signal.width % 32 > 0) this.lines.push(`${name}[${words - 1}] &= ${hex(ones(signal.width % 32))};`);
    this.arrays.set(signal, name);
  }

  private load(signal: Signal, from: string, guard?: string): void {
    this.setWords(signal, (name, words) => [
      (guard ? `if (${guard}) ` : '') + this.call('copy', name, from, words),
    ]);
  }

  private store(to: string, signal: Signal): string {
    return `${this.call('copy', to, this.array(signal), wordCount(signal.width))};`;
  }

  private define(signal: Signal): void {
    const { op, width, operands } = signal;
    const words = wordCount(width);
    if (op.kind === 'rom') {
      const table = this.fresh(signal);
      const entries = op.table.flatMap((entry) => inWords(entry, words));
      this.lines.push(`static const uint32_t ${table}[] = {${entries.join(', ')}};`);
      const address = this.value(operands[0]);
      this.load(signal, `${table} + ${words} * ${address}`, `${address} < ${op.table.length}`);
    } else if (op.kind === 'read') this.load(signal, ...this.wordOf(operands[0], operands[1]));
    else if ([signal, ...operands].every(isNarrow)) this.setValue(signal, this.narrow(signal));
    else this.wide(signal);
  }

  /** A memory's word, and the condition that there is one. */
  private wordOf(memory: Signal, address: Signal): [string, string] {
    const [index, { depth }] = [this.value(address), memory.op as { depth: number }];
    return [
      `state + ${this.places.get(memory)} + ${wordCount(memory.width)} * ${index}`,
      `${index} < ${depth}`,
    ];
  }

  private narrow({ op, width, operands }: Signal): string {
    const [a, b, c] = operands.map((operand) => this.value(operand));
    const wrapped = (text: string): string => `(${text}) & ${hex(ones(width))}`;
    if (op.kind in BITWISE) return `${a} ${BITWISE[op.kind]} ${b}`;
    switch (op.kind) {
      case 'wire':
      case 'boundary':
        return a;
      case 'slice':
        return wrapped(`${a} >> ${op.low}`);
      case 'concat': {
        let low = width;
        const parts = operands.map((part) => {
          low -= part.width;
          return `${this.value(part)} << ${low}`;
        });
        return parts.join(' | ');
      }
      case 'replicate':
        return wrapped(`0 - ${a}`);
      case 'not':
        return wrapped(`~${a}`);
      case 'add':
        return wrapped(`${a} + ${b} + ${c}`);
      case 'sub':
        return wrapped(`${a} - ${b}`);
      case 'mul':
        return wrapped(`${a} * ${b}`);
      case 'eq':
        return `${a} == ${b}`;
      case 'lt':
        return `${a} < ${b}`;
      case 'any':
        return `${a} != 0`;
      case 'all':
        return `${a} == ${hex(ones(operands[0].width))}`;
      case 'parity':
        return this.call('is_odd', a);
      case 'mux':
        return `${a} ? ${b} : ${c}`;
      default:
        throw new Error(`C has no ${op.kind}`);
    }
  }

  private wide(signal: Signal): void {
    const { op, operands } = signal;
    const [first, second, third] = operands;
    const sized = (operand: Signal): [string, number] => [this.array(operand), wordCount(operand.width)];
    if (op.kind === 'eq' || op.kind === 'lt') {
      this.setValue(
        signal,
        `${this.call('compare', this.array(first), ...sized(second))} ${op.kind === 'eq' ? '==' : '<'} 0`,
      );
      return;
    }
    const ofCount = { any: '!= 0', all: `== ${first.width}`, parity: '& 1' }[op.kind as string];
    if (ofCount) {
      this.setValue(signal, `${this.call('count_ones', ...sized(first))} ${ofCount}`);
      return;
    }
    this.setWords(signal, (to, words) => {
      const each = (text: string): string[] => [`for (int i = 0; i < ${words}; i++) ${to}[i] = ${text}`];
      const word = (operand: Signal): string => `${this.array(operand)}[i]`;
      if (op.kind in BITWISE) return each(`${word(first)} ${BITWISE[op.kind]} ${word(second)}`);
      switch (op.kind) {
        case 'wire':
        case 'boundary':
          return each(word(first));
        case 'not':
          return each(`~${word(first)}`);
        case 'replicate':
          return each(`(uint32_t)(0 - ${this.value(first)})`);
        case 'mux':
          return each(`${this.value(first)} ? ${word(second)} : ${word(third)}`);
        case 'slice':
          return [this.call('extract', to, words, ...sized(first), op.low)];
        case 'concat': {
          let low = signal.width;
          return operands.flatMap((part) => {
            low -= part.width;
            return part.constantValue === 0n ? [] : this.call('insert', to, words, ...sized(part), low);
          });
        }
        case 'add':
          return [this.call('add', to, words, this.array(first), this.array(second), 0, this.value(third))];
        case 'sub':
          return [this.call('add', to, words, this.array(first), this.array(second), hex(ones(32)), 1)];
        case 'mul':
          return [this.call('multiply', to, words, ...sized(first), ...sized(second))];
        default:
          throw new Error(`C has no ${op.kind}`);
      }
    });
  }

  private update(signal: Signal, place: number): void {
    const { op, width, operands } = signal;
    const when = (condition: string, statement: string): number =>
      this.lines.push(`if (${condition}) ${statement}`);
    if (op.kind === 'register') {
      const [next, enable, reset] = operands;
      when(this.value(enable), this.store(`state + ${place}`, next));
      if (reset.constantValue !== 0n)
        when(this.value(reset), this.store(`state + ${place}`, constant(op.resetValue, width)));
      return;
    }
    for (let port = 0; port < operands.length; port += 3) {
      const [enable, address, data] = operands.slice(port);
      const [to, exists] = this.wordOf(signal, address);
      when(`${this.value(enable)} && ${exists}`, this.store(to, data));
    }
  }
}
