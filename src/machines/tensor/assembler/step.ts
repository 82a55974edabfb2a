/** The clauses of a `step`, from text to a control word and back. */
import { range } from '../../../base/range.js';
import { faultAt } from '../../assembler/lexer.js';
import type { Operands } from '../../assembler/operands.js';
import { type Control, DIRECTIONS, IDLE, loadInto, REGISTERS, Source, sourceOf } from '../array/program.js';
import type { Mode } from '../modes.js';
import { Addend, Link, Product } from '../vma/operation.js';

type Draft = Record<keyof Control, number>;

const NAMES = new Map(range(REGISTERS).map((register) => [`r${register}`, register]));
const PORTS = new Map([0, 1].map((port) => [`out${port}`, port]));
const LINKS = new Map(Object.entries(Link).filter(([, code]) => code !== Link.none));
const PLAIN_SOURCES = new Map(
  [...DIRECTIONS, 'result' as const].map((name) => [name as string, Source[name]]),
);
const PRESCALED = ['scaled', 'factor'] as const;

const register = (operands: Operands): number => operands.oneOf(NAMES, 'a register from r0 to r7');
const nameOf = (names: ReadonlyMap<string, number>, code: number): string | undefined =>
  [...names].find(([, each]) => each === code)?.[0];

/** One or more words with blanks between them, as a mask. */
function readMask(operands: Operands, names: ReadonlyMap<string, number>, what: string): number {
  let bits = 1 << operands.oneOf(names, what);
  while (!operands.done && operands.peek()?.text !== ',') bits |= 1 << operands.oneOf(names, what);
  return bits;
}

/** Gives a lone register to the addend, or else to the multiplier. False where neither can take it. */
function addRegister(draft: Draft, lone: number, negative: boolean): boolean {
  if (draft.addend !== Addend.none) {
    if (draft.product !== Product.none || (negative && draft.addend === Addend.minus)) return false;
    draft.product = Product.aAlone;
    draft.a = negative ? draft.c : lone;
    if (!negative) return true;
  }
  draft.addend = negative ? Addend.minus : Addend.plus;
  draft.c = lone;
  return true;
}

function readTerm(operands: Operands, draft: Draft, negative: boolean): void {
  const { place } = operands;
  const text = operands.peek()?.text ?? '';
  let fits: boolean;
  if (text === 'q' || LINKS.has(text)) {
    if (negative) throw faultAt(place, 'a quire can be added, but not subtracted');
    const field = text === 'q' ? 'accumulate' : 'link';
    fits = draft[field] === 0;
    draft[field] = LINKS.get(operands.name()) ?? 1;
  } else {
    const first = operands.oneOf(NAMES, `a register, q, ${[...LINKS.keys()].join(', ')}`);
    if (operands.accept('*')) {
      fits = draft.product === Product.none;
      Object.assign(draft, {
        product: negative ? Product.minus : Product.plus,
        a: first,
        b: register(operands),
      });
    } else fits = addRegister(draft, first, negative);
  }
  if (!fits)
    throw faultAt(
      place,
      'one term too many: a sum has one product or added register, one more register, q and one link',
    );
}

function readSum(operands: Operands, draft: Draft): void {
  Object.assign(draft, { issue: 1, product: Product.none });
  if (operands.accept('0')) return;
  readTerm(operands, draft, operands.accept('-'));
  while (['+', '-'].includes(operands.peek()?.text ?? ''))
    readTerm(operands, draft, !operands.accept('+') && operands.accept('-'));
}

function readSource(operands: Operands): { source: number; pick?: number } {
  if (NAMES.has(operands.peek()?.text ?? '')) return { source: Source.copy, pick: register(operands) };
  const how = PRESCALED.find((name) => operands.accept(name));
  if (!how)
    return {
      source: operands.oneOf(PLAIN_SOURCES, 'left, up, diagonal, result, scaled, factor or a register'),
    };
  const pick = register(operands.expect('('));
  operands.expect(')');
  return { source: Source[how], pick };
}

/** Reads the clauses that follow a step's count. */
export function readControl(operands: Operands, mode: Mode): Control {
  const draft: Draft = { ...IDLE, precision: mode.code };
  let picked: number | undefined;
  while (operands.accept(',')) {
    const { place } = operands;
    if (operands.accept('show')) draft.show |= readMask(operands, NAMES, 'a register from r0 to r7');
    else if (operands.accept('store')) draft.store |= readMask(operands, PORTS, 'out0 or out1');
    else if (operands.accept('q')) {
      if (draft.issue) throw faultAt(place, 'a step has one operation');
      readSum(operands.expect('='), draft);
    } else {
      const target = operands.oneOf(NAMES, 'q, a register, show or store');
      if (sourceOf(draft, target) !== Source.hold) throw faultAt(place, `r${target} is loaded twice`);
      const { source, pick = picked } = readSource(operands.expect('='));
      if (picked !== undefined && pick !== picked)
        throw faultAt(place, `a step can copy or prescale one register, and this one has r${picked}`);
      picked = pick;
      draft.loads |= loadInto(target, source);
    }
  }
  return { ...draft, pick: picked ?? 0 };
}

function sumText({ product, addend, accumulate, link, a, b, c }: Control): string {
  const terms = [
    accumulate ? '+ q' : '',
    [`+ r${a} * r${b}`, `- r${a} * r${b}`, `+ r${a}`, ''][product],
    ['', `+ r${c}`, `- r${c}`][addend],
    link === Link.none ? '' : `+ ${nameOf(LINKS, link)}`,
  ];
  return terms.filter(Boolean).join(' ').replace(/^\+ /, '') || '0';
}

export function clausesOf(control: Control): string[] {
  const pick = `r${control.pick}`;
  const loads = [...NAMES].flatMap(([name, index]) => {
    const source = sourceOf(control, index);
    const how = PRESCALED.find((each) => Source[each] === source);
    return source === Source.hold
      ? []
      : `${name} = ${nameOf(PLAIN_SOURCES, source) ?? (how ? `${how}(${pick})` : pick)}`;
  });
  const mask = (word: 'show' | 'store', names: ReadonlyMap<string, number>): string[] => {
    const chosen = [...names].filter(([, bit]) => (control[word] >> bit) & 1).map(([name]) => name);
    return chosen.length > 0 ? [`${word} ${chosen.join(' ')}`] : [];
  };
  return [
    ...(control.issue ? [`q = ${sumText(control)}`] : []),
    ...loads,
    ...mask('show', NAMES),
    ...mask('store', PORTS),
  ];
}
