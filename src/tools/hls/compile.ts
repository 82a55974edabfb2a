import { InputError, quote } from '../../base/errors.js';
import { toArguments } from '../../generator/kit/definition/options.js';
import { type Reduction, reductionOf } from './dataflow.js';
import { writesOf } from './definitions.js';
import { type Declared, Names } from './names.js';
import { readPragmas } from './pragma.js';
import { regionOf } from './region.js';
import { applyEdits, pipelinePragmas, Rewriter, termsOf } from './rewrite.js';
import { type Dialect, runtime } from './runtime.js';
import { Source } from './source.js';
import { holds } from './tree.js';
import { Types } from './types.js';

/** One transformed loop. */
export interface Transformed {
  readonly line: number;
  readonly variable: string;
  readonly msb: number;
  readonly lsb: number;
  readonly inputMsb: number;
  /** The arguments after `gen` for the unit that gives the same bits. */
  readonly gen: readonly string[];
}

/** Rewrites each loop that `#pragma FPacc` marks. The texts have one character for each byte. */
export async function compile(
  file: string,
  text: string,
  dialect: Dialect,
): Promise<{ text: string; loops: Transformed[] }> {
  const source = await Source.parse(file, text);
  const pragmas = readPragmas(source);
  if (pragmas.length === 0)
    throw new InputError(`${file} has no #pragma FPacc, so there is nothing to transform`);
  const names = new Names(source);
  const program = { source, names, types: new Types(names), writesOf: writesOf(names) };
  const reductions = pragmas.map((pragma) => reductionOf(program, regionOf(program, pragma)));
  checkApart(source, reductions);

  let prefix = 'fpacc';
  for (let attempt = 2; text.includes(`${prefix}_`); attempt++) prefix = `fpacc${attempt}`;
  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const widest = pragmas.reduce((most, { msb, lsb }) => Math.max(most, msb - lsb + 1), 0);
  const top = text.startsWith('\xef\xbb\xbf') ? 3 : 0;
  const rewritten = reductions.map((reduction, i) =>
    new Rewriter(source, reduction, prefix, i + 1, newline, dialect).edits(),
  );
  // Where loops end together, the inner one's braces close first.
  const closings = rewritten.flatMap((edits) => edits.splice(-1)).reverse();
  const edits = [
    { start: top, end: top, text: runtime(dialect, prefix, widest).replaceAll('\n', newline) },
    ...(dialect === 'vitis' ? pipelinePragmas(source, reductions, newline) : []),
    ...rewritten.flat(),
    ...closings,
  ];
  return { text: applyEdits(text, edits), loops: reductions.map((reduction) => describe(source, reduction)) };
}

function checkApart(source: Source, reductions: readonly Reduction[]): void {
  const latest = new Map<Declared, Reduction>();
  for (const reduction of reductions) {
    const { variable, loop, pragma } = reduction;
    const outer = latest.get(variable);
    latest.set(variable, reduction);
    if (outer && holds(outer.loop, loop))
      throw source.refusal(
        pragma,
        `the pragma on line ${source.lineAt(outer.pragma.startIndex)} already covers ${quote(pragma.variable)} here`,
      );
  }
}

function describe(source: Source, { pragma, updates, type }: Reduction): Transformed {
  const { variable, msb, lsb, inputMsb } = pragma;
  const terms = updates.flatMap(({ update }) => termsOf(update));
  const isNarrow =
    type === 'float' && terms.every(({ factors }) => factors.every((factor) => factor.type === 'float'));
  const options = {
    in: isNarrow ? 'fp32' : 'fp64',
    out: type === 'float' ? 'fp32' : 'fp64',
    round: 'rtz',
    msb,
    lsb,
    'input-msb': inputMsb,
  };
  const unit = terms.some(({ factors }) => factors.length > 1) ? 'window-dot' : 'window-sum';
  return {
    line: source.lineAt(pragma.startIndex),
    variable,
    msb,
    lsb,
    inputMsb,
    gen: [unit, ...toArguments(options)],
  };
}
