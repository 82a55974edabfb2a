import { anyOf, concat, constant, firstOf, pack, type Signal } from '../../../generator/hdl/index.js';
import { FIELDS, type FieldName, hasOperand, type Instruction, type OperandKind } from '../isa/extension.js';
import type { IEEE_SIZES, Span } from '../isa/register.js';
import type { IeeeSizes } from './ieee.js';
import { SIZE_BITS } from './number.js';

interface Action {
  readonly kind: string;
  readonly span?: Span;
  readonly size?: (typeof IEEE_SIZES)[number];
}

export function spanOf(word: Signal, [low, width]: Span): Signal {
  return word.slice(low + width - 1, low);
}

/** Control signals, from an instruction table. */
export class Decoder<A extends Action> {
  private readonly matches: readonly Signal[];

  constructor(
    private readonly table: readonly Instruction<A>[],
    private readonly word: Signal,
  ) {
    this.matches = table.map(({ names, match, mask }) =>
      word
        .and(mask >>> 0)
        .eq(match >>> 0)
        .as(`is_${names[0].replaceAll('.', '_')}`),
    );
  }

  get isKnown(): Signal {
    return anyOf(...this.matches);
  }

  field(name: FieldName): Signal {
    return spanOf(this.word, FIELDS[name]);
  }

  when(test: (action: A, instruction: Instruction<A>) => unknown): Signal {
    return anyOf(...this.matches.filter((_, i) => test(this.table[i].action, this.table[i])));
  }

  is(...kinds: A['kind'][]): Signal {
    return this.when(({ kind }) => kinds.includes(kind));
  }

  has(kind: OperandKind, field: FieldName): Signal {
    return this.when((_, instruction) => hasOperand(instruction, kind, field));
  }

  /** A number that each instruction gives. */
  value(width: number, of: (action: A) => number | undefined): Signal {
    return pack(
      Array.from({ length: width }, (_, bit) => this.when((action) => ((of(action) ?? 0) >> bit) & 1)),
    );
  }

  get ieeeSizes(): IeeeSizes {
    return {
      exponentSize: this.value(5, ({ size }) => size?.exponentBits),
      fractionSize: this.value(SIZE_BITS, ({ size }) => size && size.bits - 1 - size.exponentBits),
    };
  }

  /** Something of the instruction's span, or `otherwise` where it has none. */
  bySpan(compute: (span: Span) => Signal, otherwise: Signal): Signal {
    const spans = [...new Set(this.table.flatMap(({ action: { span } }) => (span ? [span] : [])))];
    return firstOf(
      spans.map((each) => [this.when(({ span }) => span === each), compute(each)]),
      otherwise,
    );
  }

  /** `word` with the instruction's span, or all of it, taken from the low bits of `value`. */
  replaceSpan(word: Signal, value: Signal): Signal {
    return this.bySpan(
      ([low, width]) => concat(word.dropLow(low + width), value.low(width), word.low(low)),
      value.low(word.width),
    );
  }
}

export function isWithin(value: Signal, least: number, most: number): Signal {
  return value.ge(least).and(value.le(constant(most, value.width)));
}
