import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../../base/errors.js';
import { inScratchFolder } from '../programs.js';
import type { Yosys } from '../synth/yosys.js';
import { type Aig, FALSE, type Literal, TRUE } from './aig.js';

type Bit = number | '0' | '1' | 'x' | 'z';

interface Cell {
  readonly type: string;
  readonly connections: Readonly<Record<string, readonly Bit[]>>;
}

/** A module as Yosys writes it in JSON, flat, and made of AND gates, inverters and flip-flops. */
export interface Netlist {
  readonly ports: Readonly<Record<string, { readonly direction: string; readonly bits: readonly Bit[] }>>;
  readonly cells: Readonly<Record<string, Cell>>;
  readonly netnames: Readonly<Record<string, { readonly bits: readonly Bit[] }>>;
}

/** Has Yosys read Verilog. Undefined where its time runs out. */
export function readNetlist(
  yosys: Yosys,
  sources: readonly string[],
  top: string,
  timeoutSeconds: number,
): Promise<Netlist | undefined> {
  const files = Object.fromEntries(sources.map((text, i) => [`source${i}.v`, text]));
  const commands = [
    `read_verilog ${Object.keys(files).join(' ')}`,
    `hierarchy -check -top ${top}`,
    'proc -norom',
    'flatten',
    'memory',
    // Two drivers or a combinational loop would be a contradiction, from which anything follows.
    'check -assert',
    // An x may be any value, and a register may hold any.
    'setundef -anyseq',
    'setattr -unset init',
    'async2sync',
    'dffunmap',
    'wreduce -keepdc',
    // An induction also reads the bits of a register that no output needs.
    'setattr -set keep 1 t:$dff',
    'techmap',
    'setundef -anyseq',
    'aigmap',
    'opt_clean',
    'write_json netlist.json',
  ];
  return inScratchFolder(files, async (folder) => {
    const { timedOut } = await yosys.run(commands, folder, { timeoutSeconds });
    return timedOut ? undefined : JSON.parse(readFileSync(join(folder, 'netlist.json'), 'utf8')).modules[top];
  });
}

/** A netlist from cycle 0 on, when its registers hold anything. Only what is asked for is built. */
export class Unrolled {
  private readonly drivers = new Map<Bit, Cell>();
  private readonly inputs = new Map<Bit, readonly [port: string, index: number]>();
  private readonly cycles: Map<Bit, Literal>[] = [];

  /** An input for which `drive` gives nothing is free. */
  constructor(
    private readonly aig: Aig,
    private readonly netlist: Netlist,
    private readonly drive: (port: string, cycle: number) => readonly Literal[] | undefined,
  ) {
    for (const [port, { direction, bits }] of Object.entries(netlist.ports))
      if (direction === 'input') for (const [i, bit] of bits.entries()) this.inputs.set(bit, [port, i]);
    for (const cell of Object.values(netlist.cells)) {
      const { type, connections } = cell;
      const isRegister = type === '$_DFF_P_' && connections.C[0] === netlist.ports.clk?.bits[0];
      if (!isRegister && !['$_AND_', '$_NOT_', '$anyseq'].includes(type))
        throw new InputError(
          `a proof takes only logic and registers on the rising edge of clk, not this ${type}`,
        );
      for (const bit of connections.Y ?? connections.Q) this.drivers.set(bit, cell);
    }
  }

  /** A wire's bits in a cycle, the lowest first. */
  word(name: string, cycle: number): Literal[] {
    const { bits } = this.netlist.netnames[name] ?? {};
    if (!bits) throw new InputError(`the Verilog has no port ${name}`);
    return bits.map((bit) => this.literal(bit, cycle));
  }

  /** Gives a wire other literals in cycle 0, for the logic behind it that is yet to be built. */
  replace(name: string, word: readonly Literal[]): void {
    for (const [i, bit] of this.netlist.netnames[name].bits.entries())
      if (typeof bit === 'number') this.in(0).set(bit, word[i]);
  }

  /** Works through a list, since a carry chain is deeper than the call stack. */
  private literal(bit: Bit, cycle: number): Literal {
    const pending: [Bit, number][] = [[bit, cycle]];
    let made = FALSE;
    while (pending.length > 0) {
      const [next, at] = pending[pending.length - 1];
      const operands = this.operandsOf(next, at);
      const missing = operands.filter(([operand, when]) => !this.in(when).has(operand));
      if (missing.length > 0) pending.push(...missing);
      else {
        made =
          this.in(at).get(next) ??
          this.make(
            next,
            at,
            operands.map(([operand, when]) => this.in(when).get(operand) as Literal),
          );
        this.in(at).set(next, made);
        pending.pop();
      }
    }
    return made;
  }

  private in(cycle: number): Map<Bit, Literal> {
    this.cycles[cycle] ??= new Map<Bit, Literal>([
      ['0', FALSE],
      ['1', TRUE],
    ]);
    return this.cycles[cycle];
  }

  private operandsOf(bit: Bit, cycle: number): [Bit, number][] {
    const { A = [], B = [], D } = this.drivers.get(bit)?.connections ?? {};
    if (D) return cycle > 0 ? [[D[0], cycle - 1]] : [];
    return [...A, ...B].map((operand) => [operand, cycle]);
  }

  private make(bit: Bit, cycle: number, [a, b]: readonly Literal[]): Literal {
    const type = this.drivers.get(bit)?.type;
    if (type === '$_AND_') return this.aig.and(a, b);
    if (type === '$_NOT_') return a ^ 1;
    const input = this.inputs.get(bit);
    return a ?? (input && this.drive(input[0], cycle)?.[input[1]]) ?? this.aig.variable();
  }
}
