import type { Leaf, Reduction, Term, Update } from './dataflow.js';
import type { Dialect } from './runtime.js';
import type { Source } from './source.js';
import { allIn, byPlace, enclosing, fieldOf, holds, LOOPS, type Node } from './tree.js';

/** Text that replaces a range of the source, or is inserted where the range is empty. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

const insert = (at: number, text: string): Edit => ({ start: at, end: at, text });

/** Edits at one place keep their order. */
export function applyEdits(text: string, edits: readonly Edit[]): string {
  let done = 0;
  const pieces = edits
    .toSorted((a, b) => a.start - b.start || a.end - b.end)
    .flatMap(({ start, end, text: added }) => {
      const kept = text.slice(done, start);
      done = end;
      return [kept, added];
    });
  return pieces.join('') + text.slice(done);
}

/** Precision, the exponent of the smallest step, and width. */
const FORMATS = { float: '24, -149, 32', double: '53, -1074, 64' };

export function termsOf(update: Update): readonly Term[] {
  return 'terms' in update ? update.terms : update.arms.flatMap(termsOf);
}

/** Turns one reduction into edits. */
export class Rewriter {
  private readonly total: string;
  private readonly saved = new Map<
    Node,
    { readonly name: string; readonly node: Node; readonly type?: string }
  >();

  constructor(
    private readonly source: Source,
    private readonly reduction: Reduction,
    private readonly prefix: string,
    number: number,
    private readonly newline: string,
    private readonly dialect: Dialect,
  ) {
    this.total = `${prefix}_${number}`;
  }

  edits(): Edit[] {
    const { source, prefix, total, newline, dialect } = this;
    const { pragma, loop, start, updates, restart, type } = this.reduction;
    const { variable, msb, lsb } = pragma;
    const starting = (value: string): string =>
      dialect === 'vitis'
        ? `${prefix}_start(&${total}, (${type})${value})`
        : `${prefix}_start(&${total}, ${msb}, ${lsb}, (double)${value})`;
    const statements = updates.map(({ write, update }) => ({
      start: write.startIndex,
      end: write.endIndex,
      text: this.commentsIn(write, update) + this.expression(update),
    }));

    const setUp = [
      `${prefix}_total${dialect === 'vitis' ? `<${msb}, ${lsb}>` : ''} ${total};`,
      ...[...this.saved.values()].map(({ name, type }) => `${type} ${name} = 0;`),
      `${starting(restart ? '0' : variable)};`,
    ];
    const [indent] = /^[ \t]*/.exec(
      source.text.slice(source.text.lastIndexOf('\n', loop.startIndex) + 1),
    ) ?? [''];
    // A comment that ends the loop's last line stays on it.
    const end =
      loop.endIndex +
      (/^[ \t]*(?:\/\/[^\\\r\n]*|\/\*[^*\r\n]*\*\/[ \t]*)?(?=\r?\n)/.exec(
        source.text.slice(loop.endIndex),
      )?.[0].length ?? 0);
    const result = `${prefix}_as_${type}(${prefix}_code(&${total}, ${FORMATS[type]}))`;
    return [
      insert(start, `{ ${setUp.join(' ')}${newline}${indent}`),
      {
        start: pragma.startIndex,
        end: pragma.endIndex,
        text: `/* ${variable}: a window from 2^${lsb} to 2^${msb} */`,
      },
      ...(restart
        ? [insert(restart.startIndex, '('), insert(restart.endIndex, `, ${starting(variable)})`)]
        : []),
      ...[...this.saved.values()].flatMap(({ name, node, type }) => [
        insert(node.startIndex, `(${name} = (${type})(`),
        insert(node.endIndex, '))'),
      ]),
      ...statements,
      insert(end, `${newline}${indent}${variable} = ${result};${newline}${indent}}`),
    ];
  }

  private expression(update: Update): string {
    if ('condition' in update) {
      const [then, otherwise] = update.arms.map((arm) => this.expression(arm));
      return `(${this.textOf(update.condition)} ? ${then} : ${otherwise})`;
    }
    const calls = update.terms.map((term) => this.adding(term));
    // A temporary whose value is no longer needed must not look unused.
    const parts = [...new Set(update.temporaries)].map((name) => `(void)${name}`).concat(calls);
    return parts.length === 1 ? parts[0] : `(${parts.join(', ') || '(void)0'})`;
  }

  private adding({ subtract, factors }: Term): string {
    const { prefix, total } = this;
    const { inputMsb } = this.reduction.pragma;
    const operands = factors.map((factor) => this.operand(factor));
    if (this.dialect === 'c')
      return `${prefix}_add(&${total}, ${inputMsb}, ${Number(subtract)}, ${operands[0]}, ${operands[1] ?? 1})`;
    const terms = operands.map((operand) => `${prefix}_term(${operand})`);
    const term = terms.length === 1 ? terms[0] : `${prefix}_product(${terms.join(', ')})`;
    return `${prefix}_add<${inputMsb}>(&${total}, ${subtract}, ${term})`;
  }

  private operand({ node, type, isEarlier }: Leaf): string {
    if (!node) return '1.0f';
    if (!isEarlier) return `(${type ?? 'double'})(${this.textOf(node)})`;
    const leaf = this.saved.get(node) ?? { name: `${this.total}_${this.saved.size + 1}`, node, type };
    this.saved.set(node, leaf);
    return leaf.name;
  }

  /** The comments of a replaced statement that no operand carries along. */
  private commentsIn(write: Node, update: Update): string {
    const copied = (part: Update): Node[] =>
      'terms' in part
        ? part.terms.flatMap(({ factors }) => factors.flatMap(({ node }) => node ?? []))
        : [part.condition, ...part.arms.flatMap(copied)];
    const kept = copied(update);
    return this.source
      .find(write, 'comment')
      .filter((comment) => !kept.some((node) => holds(node, comment)))
      .map((comment) => this.textOf(comment) + (comment.text.startsWith('//') ? '\n' : ' '))
      .join('');
  }

  private textOf({ startIndex, endIndex }: Node): string {
    return this.source.text.slice(startIndex, endIndex);
  }
}

/** Asks Vitis to pipeline each innermost loop that accumulates, unless the source already does. */
export function pipelinePragmas(source: Source, reductions: readonly Reduction[], newline: string): Edit[] {
  const writes = reductions.flatMap(({ updates }) => updates.map(({ write }) => write));
  const loops = [...new Set(writes.flatMap((write) => enclosing(write, LOOPS) ?? []))].sort(byPlace);
  const isInnermost = (loop: Node, i: number): boolean =>
    !(loops[i + 1] && holds(loop, loops[i + 1])) &&
    !allIn(source.pragmas, loop).some(({ words }) => /^HLS\s+pipeline/i.test(words));
  const pragma = `${newline}#pragma HLS PIPELINE II=1${newline}`;
  return loops.filter(isInnermost).flatMap((loop) => {
    const body = fieldOf(loop, 'body');
    if (body.type === 'compound_statement') return insert(body.startIndex + 1, pragma);
    return [insert(body.startIndex, `{${pragma}`), insert(body.endIndex, ' }')];
  });
}
