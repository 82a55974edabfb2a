import { InputError, quote } from '../../base/errors.js';
import { type Assembler, DATA_DIRECTIVES } from './directives.js';
import { faultAt, type Place, type Source, type Statement, statementsOf, type Token } from './lexer.js';
import { Operands, type Scope } from './operands.js';
import { Section } from './output.js';

/** What a machine adds to the assembler. */
export interface InstructionSet {
  /** Its instructions and its own directives, by lower-case name. Each runs once in every pass. */
  readonly assemblers: ReadonlyMap<string, Assembler>;
  /** The address of the first section. */
  readonly origin?: number;
  /** The 32-bit instruction that pads `.text` to an alignment. */
  readonly nop?: number;
  /** Called before each pass, by a machine that collects statements instead of bytes. */
  startPass?(): void;
}

/** A statement that laid down bytes. */
export interface Line {
  readonly place: Place;
  readonly text: string;
  readonly address: number;
  readonly size: number;
}

export interface Program {
  /** Memory from address 0 to the end of the last section. */
  readonly image: Uint8Array;
  /** `.text` comes first. */
  readonly sections: readonly { readonly name: string; readonly start: number; readonly size: number }[];
  readonly symbols: ReadonlyMap<string, bigint>;
  /** The symbols that are addresses. */
  readonly labels: ReadonlySet<string>;
  readonly lines: readonly Line[];
}

const MOST_PASSES = 20;
const SECTION_ALIGNMENT = 4096;

/** Assembles until no address moves. `settings` are symbols that overrule the program's own `.equ`. */
export function assemble(
  source: Source,
  set: InstructionSet,
  settings: ReadonlyMap<string, bigint> = new Map(),
): Program {
  const statements = statementsOf(source);
  let previous: Pass | undefined;
  for (let count = 0; count < MOST_PASSES; count++) {
    const pass: Pass = new Pass(set, settings, previous?.symbols, previous?.nextStarts());
    set.startPass?.();
    for (const statement of statements) pass.read(statement);
    if (previous && pass.agreesWith(previous)) return pass.finish();
    previous = pass;
  }
  throw new InputError(`${source.name}: the addresses never settle, as a size depends on a label after it`);
}

class Pass implements Scope {
  readonly symbols: Map<string, bigint>;
  private readonly labels = new Set<string>();
  private readonly sections = new Map<string, Section>();
  private readonly lines: Line[] = [];
  /** How often each numeric label has been defined so far. */
  private readonly locals = new Map<string, number>();
  private readonly unusedSettings: Set<string>;
  private section: Section;
  private objection?: InputError;

  constructor(
    private readonly set: InstructionSet,
    private readonly settings: ReadonlyMap<string, bigint>,
    private readonly earlier: ReadonlyMap<string, bigint> = new Map(),
    private readonly starts: ReadonlyMap<string, number> = new Map(),
  ) {
    this.symbols = new Map(settings);
    this.unusedSettings = new Set(settings.keys());
    this.section = this.sectionNamed('.text');
  }

  lookUp(token: Token): bigint {
    if (token.text === '.') return BigInt(this.section.address);
    const name =
      token.kind === 'name' ? token.text : this.localName(token.text.slice(0, -1), token.text.at(-1));
    this.unusedSettings.delete(name);
    const value = this.symbols.get(name) ?? this.earlier.get(name);
    if (value === undefined) this.object(token, `${quote(token.text)} is not defined`);
    return value ?? 0n;
  }

  object(place: Place, cause: string): void {
    this.objection ??= faultAt(place, cause);
  }

  read({ tokens, text }: Statement): void {
    let at = 0;
    for (; tokens[at + 1]?.text === ':'; at += 2) this.label(tokens[at]);
    if (at === tokens.length) return;
    const [head, operands] = [tokens[at], new Operands(tokens, at + 1, this)];
    const { section } = this;
    const { address } = section;
    if (head.kind === 'name' && operands.accept('=')) this.define(head, head.text, operands.expression());
    else this.carryOut(head, operands);
    operands.end();
    section.checkSize(head);
    const size = section.address - address;
    if (size > 0) this.lines.push({ place: head, text: text.replace(/^([\w.$]+ ?: ?)+/, ''), address, size });
  }

  agreesWith(other: Pass): boolean {
    return sameEntries(this.symbols, other.symbols) && sameEntries(this.nextStarts(), this.starts);
  }

  nextStarts(): Map<string, number> {
    let start = this.set.origin ?? 0;
    const starts = new Map<string, number>();
    for (const { name, size } of this.sections.values()) {
      starts.set(name, start);
      start += Math.ceil(size / SECTION_ALIGNMENT) * SECTION_ALIGNMENT;
    }
    return starts;
  }

  finish(): Program {
    if (this.objection) throw this.objection;
    for (const name of this.unusedSettings)
      throw new InputError(`the program has no symbol ${quote(name)} to set`);
    const sections = [...this.sections.values()];
    const image = new Uint8Array(sections[sections.length - 1].address);
    for (const { pieces } of sections) for (const { address, bytes } of pieces) image.set(bytes, address);
    return { image, sections, symbols: this.symbols, labels: this.labels, lines: this.lines };
  }

  private carryOut(head: Token, operands: Operands): void {
    const name = head.text.toLowerCase();
    const assembler = this.set.assemblers.get(name) ?? DATA_DIRECTIVES.get(name);
    if (assembler) assembler(operands, this.section);
    else if (['.text', '.data', '.rodata', '.bss'].includes(name)) this.section = this.sectionNamed(name);
    else if (name === '.section') {
      this.section = this.sectionNamed(operands.name().replace(/^\.text\..*/, '.text'));
      operands.skipRest();
    } else if (name === '.equ' || name === '.set')
      this.define(head, operands.name(), operands.comma().expression());
    else if (name === '.align' || name === '.p2align')
      this.align(2 ** operands.integer(0, 12, 'the power of two'));
    else if (name === '.balign') this.align(operands.integer(1, SECTION_ALIGNMENT, 'the alignment'));
    else
      throw faultAt(
        head,
        `unknown ${name.startsWith('.') ? 'directive' : 'instruction'} ${quote(head.text)}`,
      );
  }

  private label(token: Token): void {
    let name = token.text;
    if (/^\d+$/.test(name)) {
      name = this.localName(token.text, 'f');
      this.locals.set(token.text, (this.locals.get(token.text) ?? 0) + 1);
    } else if (token.kind !== 'name') throw faultAt(token, `${quote(name)} cannot be a label`);
    else if (this.symbols.has(name)) throw faultAt(token, `${quote(name)} is already defined`);
    else this.labels.add(name);
    this.symbols.set(name, BigInt(this.section.address));
  }

  private localName(number: string, direction: string | undefined): string {
    return `${number}:${(this.locals.get(number) ?? 0) + (direction === 'f' ? 1 : 0)}`;
  }

  private define(place: Place, name: string, value: bigint): void {
    if (this.labels.has(name)) throw faultAt(place, `${quote(name)} is already a label`);
    this.unusedSettings.delete(name);
    this.symbols.set(name, this.settings.get(name) ?? value);
  }

  private align(multiple: number): void {
    const { section, set } = this;
    const gap = (multiple - (section.size % multiple)) % multiple;
    const nops = section.name === '.text' && set.nop !== undefined ? gap >> 2 : 0;
    section.fill(gap - 4 * nops);
    for (let i = 0; i < nops; i++) section.integer(set.nop ?? 0, 4);
  }

  private sectionNamed(name: string): Section {
    const section =
      this.sections.get(name) ?? new Section(name, this.starts.get(name) ?? this.set.origin ?? 0);
    this.sections.set(name, section);
    return section;
  }
}

function sameEntries<T>(a: ReadonlyMap<string, T>, b: ReadonlyMap<string, T>): boolean {
  return a.size === b.size && [...a].every(([name, value]) => b.get(name) === value);
}
