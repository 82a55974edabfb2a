import { quote } from '../../base/errors.js';
import { type Finite, leadingExponent } from '../../numbers/formats/exact-value.js';
import { fromNumber } from '../../numbers/formats/number.js';
import type { Directive, Source } from './source.js';

/** What `#pragma FPacc` asks for, as the options of `window-sum` name it. */
export interface Pragma extends Directive {
  readonly variable: string;
  readonly msb: number;
  readonly lsb: number;
  readonly inputMsb: number;
}

const FORM = '#pragma FPacc VAR=name MaxAcc=number epsilon=number [MaxInput=number]';
const KEYS = ['VAR', 'MaxAcc', 'epsilon', 'MaxInput'];

export function readPragmas(source: Source): Pragma[] {
  return source.pragmas.flatMap((directive) => {
    const [name] = /^\w*/.exec(directive.words) ?? [''];
    if (name === 'FPacc') return readPragma(source, directive);
    if (/^f+p*_?a*c+$|^fp\w{0,2}ac/i.test(name) || /\b(MaxAcc|epsilon)\s*=/i.test(directive.words))
      throw source.refusal(directive, `${quote(name)} looks like a mistyped FPacc; write ${FORM}`);
    return [];
  });
}

function readPragma(source: Source, directive: Directive): Pragma {
  const refuse = (problem: string): never => {
    throw source.refusal(directive, `${problem}; write ${FORM}`);
  };
  const fields = new Map<string, string>();
  for (const field of directive.words
    .replace(/\s*=\s*/g, '=')
    .split(/[\s,]+/)
    .filter(Boolean)
    .slice(1)) {
    const [key, value, extra] = field.split('=');
    if (!KEYS.includes(key) || !value || extra !== undefined)
      refuse(`${quote(field)} is no field of the pragma`);
    if (fields.has(key)) refuse(`${key} is given twice`);
    fields.set(key, value);
  }
  const required = (key: string): string => fields.get(key) ?? refuse(`${key} is missing`);
  const exponentOf = (key: string): number => {
    const value = numberOf(required(key));
    if (!(value > 0 && Number.isFinite(value)))
      refuse(`${key} must be a positive number, not ${quote(required(key))}`);
    return leadingExponent(fromNumber(value) as Finite);
  };
  const variable = required('VAR');
  // One above the leading bit, so that a bound which is a power of two fits.
  const totalMsb = exponentOf('MaxAcc') + 1;
  const inputMsb = fields.has('MaxInput') ? exponentOf('MaxInput') + 1 : totalMsb;
  const lsb = exponentOf('epsilon');
  if (lsb >= Math.min(totalMsb, inputMsb)) refuse('epsilon must not exceed MaxAcc or MaxInput');
  return { ...directive, variable, msb: Math.max(totalMsb, inputMsb), lsb, inputMsb };
}

/** A C floating or integer constant. */
function numberOf(text: string): number {
  const [, whole, fraction = '', exponent] =
    /^0x([\da-f]+)(?:\.([\da-f]*))?p([+-]?\d+)[fl]?$/i.exec(text) ?? [];
  if (exponent) return Number.parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return Number(/^((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)[flu]*$/i.exec(text)?.[1]);
}
