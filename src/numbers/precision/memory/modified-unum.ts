import { type ExactValue, infinity, isZero, NAN } from '../../formats/exact-value.js';
import { Codec, type Rounded } from '../../formats/format.js';
import { Flag, overflowStaysFinite, type Rounding } from '../../formats/rounding.js';
import { ZERO } from '../operations.js';
import { FieldReader, packFields } from './bit-fields.js';
import { type Magnitude, UnumGrid, valueOfFields } from './unum-grid.js';

/**
 * Bocco's modified unum. From bit 0: s, es − 1, e, and a fraction that fills the slot. The two magnitudes
 * above the largest are infinity and NaN, and there is no −0.
 */
export class ModifiedUnumFormat extends Codec {
  readonly precision: number;
  readonly lsb: number;
  readonly msb: number;
  readonly nanCode: bigint;
  private readonly grid: UnumGrid;
  private readonly infinite: Magnitude;

  constructor(
    name: string,
    readonly ess: number,
    bytes: number,
  ) {
    super(name, 8 * bytes);
    this.grid = new UnumGrid(2 ** ess, (es) => this.width - 1 - ess - es, 2n);
    ({ precision: this.precision, lsb: this.lsb, msb: this.msb } = this.grid);
    const { largest } = this.grid;
    this.infinite = { ...largest, f: largest.f + 1n };
    this.nanCode = this.pack(0, { ...largest, f: largest.f + 2n });
  }

  value(code: bigint): ExactValue {
    const reader = new FieldReader(code);
    const sign = reader.number(1) as 0 | 1;
    const es = reader.number(this.ess) + 1;
    const e = reader.number(es);
    const fs = this.width - reader.length;
    const f = reader.take(fs);
    if (e === this.infinite.e && f >= this.infinite.f) return f === this.infinite.f ? infinity(sign) : NAN;
    return e === 0 && f === 0n ? ZERO : valueOfFields(sign, { es, e, fs, f });
  }

  round(value: ExactValue, rounding: Rounding = 'rne', saturate = false): Rounded {
    if (value.kind === 'nan') return { code: this.nanCode, flags: 0 };
    const { sign } = value;
    if (value.kind === 'infinity') return { code: this.pack(sign, this.infinite), flags: 0 };
    if (isZero(value)) return { code: 0n, flags: 0 };
    const { fields, flags } = this.grid.round(value, rounding);
    if (fields.e === 0 && fields.f === 0n) return { code: 0n, flags };
    const toInfinity = flags & Flag.overflow && !saturate && !overflowStaysFinite(sign, rounding);
    return { code: this.pack(sign, toInfinity ? this.infinite : fields), flags };
  }

  private pack(sign: 0 | 1, { es, e, fs, f }: Magnitude): bigint {
    return packFields([
      [sign, 1],
      [es - 1, this.ess],
      [e, es],
      [f, fs],
    ]);
  }
}
