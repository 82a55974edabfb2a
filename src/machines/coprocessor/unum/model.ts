import { toHex } from '../../../numbers/formats/bits.js';
import type { RoundingMode } from '../../../numbers/formats/rounding.js';
import type { Interval } from '../../../numbers/precision/bounds.js';
import { extendable } from '../../../numbers/precision/memory/extendable.js';
import { unumFormat } from '../../../numbers/precision/memory/names.js';
import type { UnumFormat } from '../../../numbers/precision/memory/unum.js';
import { ZERO } from '../../../numbers/precision/operations.js';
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
  CHUNK,
  chunksInUse,
  digitsOf,
  type NumberWord,
  readSpan,
  wordOf,
  writeSpan,
} from '../isa/register.js';
import {
  type Action,
  HEADER_BITS,
  MOST_BYTES,
  MOST_ESS,
  mostFss,
  type Profile,
  SCALAR_MODES,
  SMURF_PROFILE,
  STATUS,
  UNUM_PROFILE,
} from './instructions.js';
import { loadUnums, storedBytes } from './memory.js';
import {
  comparisonFlags,
  intervalText,
  midpoint,
  negated,
  point,
  product,
  sum,
  width,
} from './operations.js';
import { SerialClock } from './timing.js';

/** A g-register: the left end, and the right. */
type Ends = readonly NumberWord[];

const CONVERSION_CYCLES = 2;

/** The cycles are those of the papers' formulas, in which c counts the operands' chunks and w the result's. */
class UnumCoprocessor implements Coprocessor {
  readonly clock = new SerialClock();
  private readonly registers: Ends[];
  private status = 0;

  constructor(
    private readonly profile: Profile,
    private readonly bits: number,
  ) {
    this.registers = new Array(32).fill([wordOf(ZERO, bits), wordOf(ZERO, bits)]);
  }

  show(name: string): string | undefined {
    if (name === 'status') return toHex(BigInt(this.status), STATUS.usr[1]);
    const ends = this.registers[Number(/^g(\d+)$/.exec(name)?.[1])];
    return ends && intervalText(intervalOf(ends), Math.max(...ends.map(digitsOf)));
  }

  execute(word: number, operand: bigint, memory: Memory): Outcome {
    const action = actionOf(this.profile.name, this.profile.instructions, word);
    const {
      kind,
      span = STATUS.usr,
      from = 0,
      size: { bits, exponentBits } = { bits: 0, exponentBits: 0 },
    } = action;
    const [rd, a, b] = [
      fieldOf(word, 'rd'),
      this.registers[fieldOf(word, 'rs1')],
      this.registers[fieldOf(word, 'rs2')],
    ];
    switch (kind) {
      case 'getStatus':
        return { value: BigInt(readSpan(this.status, span)), cycles: 1 };
      case 'setStatus':
        this.status = writeSpan(this.status, span, operand) & this.profile.statusMask;
        return { cycles: 1 };
      case 'load':
      case 'store':
        return this.transfer(word, action, operand, memory);
      case 'copy':
      case 'copyEnd':
        this.registers[rd] = kind === 'copy' ? a : this.registers[rd].with(action.to ?? 0, a[from]);
        return { written: rd, cycles: 3 * chunksOf(a) };
      case 'getWord':
      case 'setWord':
        return this.moveWord(word, kind === 'setWord' ? operand : undefined);
      case 'compare':
        return { value: this.compare(a, b, action.flag), cycles: 2 * chunksOf(a, b) + 1 };
      case 'fromIeee':
        this.put(rd, point(extendable(bits, exponentBits).value(BigInt.asUintN(bits, operand))));
        return { written: rd, cycles: CONVERSION_CYCLES };
      case 'toIeee': {
        const mode = this.mode ?? (from ? 'rup' : 'rdn');
        return {
          value: extendable(bits, exponentBits).round(boundOf(a[from]).value, mode).code,
          cycles: CONVERSION_CYCLES,
        };
      }
      default:
        return this.calculate(kind, rd, a, kind === 'guess' || kind === 'radius' ? a : b);
    }
  }

  /** Undefined in interval mode. */
  private get mode(): RoundingMode | undefined {
    return SCALAR_MODES[readSpan(this.status, STATUS.rnd) - 1];
  }

  private calculate(kind: Action['kind'], rd: number, first: Ends, second: Ends): Outcome {
    const [c, w] = [chunksOf(first, second), readSpan(this.status, STATUS.wgp) + 1];
    const [fractionBits, { mode, profile }] = [CHUNK * w, this];
    if (fractionBits > this.bits)
      throw new IllegalInstruction(`WGP must be at most ${this.bits / CHUNK - 1}, not ${w - 1}`);
    const [a, b] = [this.operand(first), this.operand(second)];
    if (kind === 'multiply') this.put(rd, product(a, b, fractionBits, mode));
    else if (kind === 'guess') this.put(rd, midpoint(intervalOf(first), fractionBits, profile.guessMode));
    else if (kind === 'radius') this.put(rd, width(intervalOf(first), fractionBits));
    else this.put(rd, sum(a, kind === 'subtract' ? negated(b) : b, fractionBits, mode));
    return {
      written: rd,
      cycles: kind === 'multiply' ? c * c + 1 + 5 * c + profile.productCycles * w : 7 * c + 4 * w,
    };
  }

  private compare(a: Ends, b: Ends, flag: number | undefined): bigint {
    const flags = comparisonFlags(this.operand(a), this.operand(b)).slice(0, this.profile.flagCount);
    return flag === undefined
      ? flags.reduceRight((bits, isSet) => 2n * bits + BigInt(isSet), 0n)
      : BigInt(flags[flag]);
  }

  private transfer(
    word: number,
    { kind, from, next, secondary }: Action,
    address: bigint,
    memory: Memory,
  ): Outcome {
    const { slot, bytes } = this.memoryFormat(secondary);
    const register = fieldOf(word, kind === 'load' && !next ? 'rd' : 'rs2');
    const after = (length: number): bigint | undefined =>
      next ? BigInt.asUintN(64, address + BigInt(length)) : undefined;
    const words = Math.ceil(bytes / 8);
    if (kind === 'load') {
      const { interval, length } = loadUnums(
        slot,
        memory,
        address,
        from === undefined ? 2 : 1,
        this.mode !== undefined,
      );
      this.put(register, interval);
      return { written: register, value: after(length), cycles: 8 * words };
    }
    const ends = this.registers[register];
    const stored = storedBytes(slot, intervalOf(ends), from === undefined ? [0, 1] : [from], this.mode);
    memory.write(address, stored);
    return {
      value: after(stored.length),
      cycles: 3 * chunksOf(ends) + 7 * Math.ceil(2 ** slot.fss / CHUNK) + 5 * words,
    };
  }

  /** Word 0 is the left header and 8 to 15 are its chunks; the right end follows from 16. */
  private moveWord(word: number, given: bigint | undefined): Outcome {
    const [register, number] = [fieldOf(word, given === undefined ? 'rs1' : 'rd'), fieldOf(word, 'rs2')];
    const [ends, side, chunk] = [this.registers[register], number >> 4, (number & 15) - 8];
    const { header, chunks } = ends[side];
    const [isHeader, cycles] = [number % 16 === 0, 3 * chunksOf(ends)];
    if (!isHeader && chunks[chunk] === undefined)
      throw new IllegalInstruction(`a register has no word ${number}`);
    if (given === undefined) return { value: isHeader ? BigInt(header) : chunks[chunk], cycles };
    const end = isHeader
      ? { header: readSpan(given, [0, HEADER_BITS]), chunks }
      : { header, chunks: chunks.with(chunk, given) };
    this.registers[register] = ends.with(side, end);
    return { written: register, cycles };
  }

  private memoryFormat(secondary = false): { slot: UnumFormat; bytes: number } {
    const environment = readSpan(this.status, secondary ? STATUS.sue : STATUS.due);
    const [ess, fss, most] = [environment >> 4, environment & 15, mostFss(this.profile, this.bits)];
    if (ess < 1 || ess > MOST_ESS || fss < 1 || fss > most) {
      const which = secondary ? 'secondary' : 'default';
      throw new IllegalInstruction(
        `the ${which} environment must be from (1, 1) to (${MOST_ESS}, ${most}), not (${ess}, ${fss})`,
      );
    }
    if (!this.profile.hasBudget)
      return { slot: unumFormat(ess, fss), bytes: Math.ceil(unumFormat(ess, fss).width / 8) };
    const [bytes, least] = [readSpan(this.status, STATUS.mbb), Math.ceil((ess + fss + 4) / 8)];
    if (bytes >= least && bytes <= MOST_BYTES) return { slot: unumFormat(ess, fss, bytes), bytes };
    throw new IllegalInstruction(
      `MBB must be from ${least} to ${MOST_BYTES} in the environment (${ess}, ${fss}), not ${bytes}`,
    );
  }

  private operand(ends: Ends): Interval {
    return this.mode ? point(boundOf(ends[0]).value) : intervalOf(ends);
  }

  private put(register: number, { low, high }: Interval): void {
    this.registers[register] = [low, high].map(({ value, open }) => wordOf(value, this.bits, open));
  }
}

function intervalOf([left, right]: Ends): Interval {
  return { low: boundOf(left), high: boundOf(right) };
}

function chunksOf(...registers: Ends[]): number {
  return Math.max(...registers.flat().map(chunksInUse));
}

export function extensionOf(profile: Profile): Extension {
  const { name, instructions } = profile;
  return { name, prefix: 'g', instructions, start: (bits) => new UnumCoprocessor(profile, bits) };
}

export const UNUM = extensionOf(UNUM_PROFILE);
export const SMURF = extensionOf(SMURF_PROFILE);
