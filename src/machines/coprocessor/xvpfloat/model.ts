import { toHex, trailingZeros } from '../../../numbers/formats/bits.js';
import {
  type ExactValue,
  exactProduct,
  type Finite,
  isZero,
  leadingExponent,
  negate,
} from '../../../numbers/formats/exact-value.js';
import type { FloatFormat } from '../../../numbers/formats/float.js';
import type { RoundingMode } from '../../../numbers/formats/rounding.js';
import { extendable, loadExtendable, storeExtendable } from '../../../numbers/precision/memory/extendable.js';
import { compare, roundTo, unroundedSum, ZERO } from '../../../numbers/precision/operations.js';
import { toText } from '../../../numbers/precision/text.js';
import {
  actionOf,
  type Coprocessor,
  type Extension,
  fieldOf,
  IllegalInstruction,
  type Memory,
  type Outcome,
} from '../isa/extension.js';
import {
  boundOf,
  chunksInUse,
  digitsOf,
  EXPONENT_BITS,
  intoRange,
  type NumberWord,
  readSpan,
  wordOf,
  writeSpan,
} from '../isa/register.js';
import {
  type Action,
  ENVIRONMENT,
  ENVIRONMENT_BITS,
  ENVIRONMENT_KINDS,
  ENVIRONMENT_NAMES,
  HEADER_BITS,
  HEADER_FIELDS,
  HEADER_WORD,
  INSTRUCTIONS,
  MODES,
  type Order,
  resetEnvironment,
} from './instructions.js';
import { OverlappingClock, STAGES } from './timing.js';

const [EC, EVP, EFP] = [0, 8, 16];
const ORDERS: readonly Order[] = ['less', 'equal', 'greater'];

const isRegular = (value: ExactValue): value is Finite => value.kind === 'finite' && !isZero(value);

/** The fraction bits that numbers reach once they are aligned, as far as `most`. */
function alignedBits(values: readonly ExactValue[], most: number): number {
  const regular = values.filter(isRegular);
  const top = Math.max(...regular.map(leadingExponent));
  const ends = regular
    .filter((value) => top - leadingExponent(value) <= most)
    .map(({ significand, exponent }) => top - exponent - trailingZeros(significand));
  return Math.min(most, Math.max(0, ...ends));
}

/** Only numbers of one exponent need their fractions compared. */
function comparedBits(a: ExactValue, b: ExactValue): number {
  const isClose = isRegular(a) && isRegular(b) && leadingExponent(a) === leadingExponent(b);
  return isClose ? alignedBits([a, b], Infinity) : 0;
}

class Xvpfloat implements Coprocessor {
  readonly clock = new OverlappingClock();
  private readonly registers: NumberWord[];
  private readonly environments: bigint[];

  constructor(private readonly bits: number) {
    this.registers = new Array(32).fill(wordOf(ZERO, bits));
    this.environments = ENVIRONMENT_KINDS.flatMap((kind) => new Array(8).fill(resetEnvironment(kind, bits)));
  }

  show(name: string): string | undefined {
    const environment = this.environments[ENVIRONMENT_NAMES.indexOf(name)];
    if (environment !== undefined) return toHex(environment, ENVIRONMENT_BITS.evp);
    const word = this.registers[Number(/^p(\d+)$/.exec(name)?.[1])];
    return word && toText(boundOf(word).value, digitsOf(word));
  }

  execute(word: number, operand: bigint, memory: Memory): Outcome {
    const action = actionOf('xvpfloat', INSTRUCTIONS, word);
    const [rd, a, b] = [fieldOf(word, 'rd'), this.source(word, 'rs1'), this.source(word, 'rs2')];
    const { bits, exponentBits } = action.size ?? { bits: 0, exponentBits: 0 };
    switch (action.kind) {
      case 'add':
      case 'subtract':
      case 'round':
      case 'multiply':
        return this.calculate(word, action, a, b);
      case 'compare': {
        const order = ORDERS[compare(boundOf(a).value, boundOf(b).value) + 1] ?? 'unordered';
        return {
          value: action.accepts?.includes(order) ? 1n : 0n,
          ...STAGES.compare(comparedBits(boundOf(a).value, boundOf(b).value)),
        };
      }
      case 'toIeee': {
        const mode = this.mode(EFP + fieldOf(word, 'funct3'));
        return {
          value: extendable(bits, exponentBits).round(boundOf(a).value, mode).code,
          ...STAGES.toIeee,
        };
      }
      case 'fromIeee':
        return this.put(
          rd,
          extendable(bits, exponentBits).value(BigInt.asUintN(bits, operand)),
          STAGES.fromIeee,
        );
      case 'load':
      case 'store':
        return this.transfer(word, action, operand, memory);
      default:
        return { ...this.move(word, action, operand), ...STAGES.move };
    }
  }

  private calculate(word: number, { kind }: Action, a: NumberWord, b: NumberWord): Outcome {
    const ec = EC + fieldOf(word, 'funct3');
    const [precision, mode] = [readSpan(this.environments[ec], ENVIRONMENT.size) + 1, this.mode(ec)];
    if (precision > this.bits)
      throw this.badEnvironment(ec, `WP is ${precision}, and at most ${this.bits} fit`);
    const [x, y] = [boundOf(a).value, kind === 'round' ? ZERO : boundOf(b).value];
    const result =
      kind === 'multiply'
        ? exactProduct(x, y)
        : unroundedSum(x, kind === 'subtract' ? negate(y) : y, precision + 1, mode);
    const kept = isRegular(result) ? precision : 0;
    const stages =
      kind === 'multiply'
        ? STAGES.multiply(chunksInUse(a) * chunksInUse(b), kept)
        : STAGES.add(alignedBits([x, y], this.bits), kept);
    return this.put(fieldOf(word, 'rd'), roundTo(result, precision + 1, mode), stages);
  }

  private transfer(word: number, { kind, size }: Action, base: bigint, memory: Memory): Outcome {
    const number = (size ? EFP : EVP) + fieldOf(word, 'funct3');
    const format = size ? extendable(size.bits, size.exponentBits) : this.memoryFormat(number);
    const mode = this.mode(number);
    const stride = readSpan(this.environments[number], size ? ENVIRONMENT.size : ENVIRONMENT.stride) + 1;
    const index = ((fieldOf(word, 'funct7') << 29) >> 24) | fieldOf(word, kind === 'load' ? 'rs2' : 'rd');
    const length = Math.ceil(format.width / 8);
    const address = BigInt.asUintN(64, base + BigInt(index * stride * length));
    const lines = Math.ceil((Number(address % 16n) + length) / 16);
    if (kind === 'load')
      return this.put(
        fieldOf(word, 'rd'),
        loadExtendable(format, memory.read(address, length)),
        STAGES.load(lines),
      );
    memory.write(address, storeExtendable(format, boundOf(this.source(word, 'rs2')).value, mode));
    return STAGES.store(lines, format.precision - 1);
  }

  private move(
    word: number,
    { kind, span = [0, HEADER_BITS] }: Action,
    operand: bigint,
  ): Omit<Outcome, 'cycles'> {
    const [rd, number, source] = [fieldOf(word, 'rd'), fieldOf(word, 'rs2'), this.source(word, 'rs1')];
    if (kind === 'getEnvironment' || kind === 'setEnvironment') {
      if (number >= ENVIRONMENT_NAMES.length)
        throw new IllegalInstruction(`there is no environment ${number}`);
      if (kind === 'getEnvironment') return { value: this.environments[number] };
      this.environments[number] = BigInt.asUintN(ENVIRONMENT_BITS[ENVIRONMENT_KINDS[number >> 3]], operand);
      return {};
    }
    const isChunk = (kind === 'getWord' || kind === 'setWord') && number !== HEADER_WORD;
    if (isChunk && number >= source.chunks.length)
      throw new IllegalInstruction(
        `a register has the chunks 0 to ${source.chunks.length - 1} and the header, ${HEADER_WORD}; not ${number}`,
      );
    if (kind === 'getWord' || kind === 'getField') {
      const raw = isChunk ? source.chunks[number] : BigInt(readSpan(source.header, span));
      return {
        value: span === HEADER_FIELDS.pexp ? BigInt.asUintN(64, BigInt.asIntN(EXPONENT_BITS, raw)) : raw,
      };
    }
    const { header, chunks } = this.registers[rd];
    if (kind === 'copy') this.registers[rd] = source;
    else if (isChunk) this.registers[rd] = { header, chunks: chunks.with(number, operand) };
    else this.registers[rd] = { header: writeSpan(header, span, operand), chunks };
    return { written: rd };
  }

  private source(word: number, field: 'rs1' | 'rs2'): NumberWord {
    return this.registers[fieldOf(word, field)];
  }

  /** Beyond the exponent's range lie only infinity and zero, in every mode. */
  private put(register: number, value: ExactValue, stages: Outcome): Outcome {
    this.registers[register] = wordOf(intoRange(value, 'rne', this.bits), this.bits);
    return { written: register, ...stages };
  }

  private mode(environment: number): RoundingMode {
    const code = readSpan(this.environments[environment], ENVIRONMENT.mode);
    if (code >= MODES.length) throw this.badEnvironment(environment, `${code} is not a rounding mode`);
    return MODES[code];
  }

  private memoryFormat(environment: number): FloatFormat {
    const [size, exponentBits] = [ENVIRONMENT.size, ENVIRONMENT.exponentBits].map(
      (span) => readSpan(this.environments[environment], span) + 1,
    );
    if (exponentBits < 2 || exponentBits > EXPONENT_BITS)
      throw this.badEnvironment(environment, `ES must be from 2 to ${EXPONENT_BITS}, not ${exponentBits}`);
    const [least, most] = [exponentBits + 2, exponentBits + 1 + this.bits];
    if (size >= least && size <= most) return extendable(size, exponentBits);
    throw this.badEnvironment(
      environment,
      `BIS must be from ${least} to ${most} where ES is ${exponentBits}, not ${size}`,
    );
  }

  private badEnvironment(environment: number, cause: string): IllegalInstruction {
    return new IllegalInstruction(`in ${ENVIRONMENT_NAMES[environment]}, ${cause}`);
  }
}

export const XVPFLOAT: Extension = {
  name: 'xvpfloat',
  prefix: 'p',
  instructions: INSTRUCTIONS,
  start: (bits) => new Xvpfloat(bits),
};
