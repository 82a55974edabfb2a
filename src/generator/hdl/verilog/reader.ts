import { Circuit } from '../circuit.js';
import { CircuitError, HIGH, input, LOW, rom, Signal } from '../signal.js';
import { Ram, Register, Wire } from '../state.js';
import { lookUp, readExpression } from './read-expression.js';
import { Tokens } from './tokens.js';

/**
 * The circuit in a file that `writeVerilog` wrote, in any release, with its clock port. It reads no other
 * Verilog. A stored unit can thus be simulated after the generator has learnt a better structure.
 */
export function readVerilog(text: string, top: string): { circuit: Circuit; clock?: string } {
  const modules = new Map<string, Tokens>();
  for (const tokens = Tokens.of(text); tokens.ahead !== undefined; )
    if (tokens.next() === 'module') modules.set(tokens.next(), tokens.copy());
  const { inputs, outputs } = new Instance(modules, top);
  const clock = ['clk', 'aclk'].find((name) => inputs.has(name));
  const ports = [...inputs].map(([name, wire]): [string, Signal] => {
    const port = name === clock ? LOW : input(name, wire.width);
    wire.drive(port);
    return [name, port];
  });
  const data = Object.fromEntries(ports.filter(([name]) => name !== clock));
  return { circuit: new Circuit(data, Object.fromEntries(outputs)), clock };
}

interface Load {
  readonly enable: Signal;
  readonly target: Wire | Ram;
  readonly address?: Signal;
  readonly value: Signal;
}

/** One use of a module. Every name is a `Wire`, which its statement drives. */
class Instance {
  readonly inputs = new Map<string, Wire>();
  readonly outputs = new Map<string, Wire>();
  private readonly names = new Map<string, Wire | Ram>();
  private readonly tokens: Tokens;

  constructor(
    private readonly modules: ReadonlyMap<string, Tokens>,
    name: string,
  ) {
    const body = modules.get(name);
    if (!body) throw new CircuitError(`the Verilog has no module ${name}`);
    // Leaving itself out ends any recursion.
    this.modules = new Map([...modules].filter(([other]) => other !== name));
    this.tokens = body.copy();
    this.tokens.expect('(');
    do {
      const ports = this.tokens.next() === 'input' ? this.inputs : this.outputs;
      this.tokens.next();
      const port = this.declare();
      ports.set(port, this.wire(port));
    } while (this.tokens.takes(','));
    this.tokens.expect(')', ';');
    while (!this.tokens.takes('endmodule')) this.statement();
  }

  private statement(): void {
    const { tokens } = this;
    const keyword = tokens.next();
    if (keyword === 'always') {
      tokens.expect('@');
      if (tokens.takes('*')) this.table();
      else this.updates();
      return;
    }
    if (['wire', 'reg', 'assign'].includes(keyword)) {
      const name = keyword === 'assign' ? tokens.next() : this.declare();
      if (tokens.takes('=')) this.wire(name).drive(this.expression(this.wire(name).width));
    } else this.instantiate(keyword);
    tokens.expect(';');
  }

  private declare(): string {
    const { tokens } = this;
    const width = tokens.takes('[') ? tokens.range()[0] + 1 : 1;
    const name = tokens.next();
    this.names.set(
      name,
      tokens.takes('[') ? new Ram(name, tokens.range()[1] + 1, width) : new Wire(name, width),
    );
    return name;
  }

  private wire(name: string): Wire {
    const named = lookUp(this.names, name);
    if (named instanceof Wire) return named;
    throw new CircuitError(`the Verilog uses the memory ${name} as a wire`);
  }

  private expression(width?: number, closer?: string): Signal {
    const value = readExpression(this.tokens, this.names, width);
    if (closer) this.tokens.expect(closer);
    return value;
  }

  private bracketed(): Signal {
    this.tokens.expect('(');
    return this.expression(undefined, ')');
  }

  private instantiate(module: string): void {
    const { tokens } = this;
    const child = new Instance(this.modules, module);
    tokens.next();
    tokens.expect('(');
    do {
      tokens.expect('.');
      const port = tokens.next();
      const [connected, output] = [this.bracketed(), child.outputs.get(port)];
      if (output && connected instanceof Wire) connected.drive(output);
      else child.wire(port).drive(connected);
    } while (tokens.takes(','));
    tokens.expect(')');
  }

  private table(): void {
    const { tokens } = this;
    tokens.expect('case');
    const address = this.bracketed();
    const entries: bigint[] = [];
    for (;;) {
      const place = tokens.takes('default') ? undefined : this.expression().constantValue;
      tokens.expect(':');
      const target = this.wire(tokens.next());
      tokens.expect('=');
      const entry = this.expression(undefined, ';').constantValue ?? 0n;
      if (place !== undefined) entries[Number(place)] = entry;
      else {
        const table = Array.from(entries, (known) => known ?? entry);
        target.drive(rom(address, table, target.width));
        tokens.expect('endcase');
        return;
      }
    }
  }

  private updates(): void {
    const { tokens } = this;
    tokens.expect('(', 'posedge');
    tokens.next();
    const cleared = tokens.takes('or') ? this.asynchronousResets() : undefined;
    tokens.expect(cleared ? 'else' : ')', 'begin');
    while (!tokens.takes('end')) {
      const first = this.load();
      const [reset, { enable, target, address, value }] = tokens.takes('else')
        ? [first, this.load()]
        : [cleared?.get(first.target), first];
      if (target instanceof Ram) target.write(enable, address ?? LOW, value);
      else {
        const register = new Register(
          target.name ?? 'held',
          target.width,
          reset?.value.constantValue,
          reset?.enable,
        );
        target.drive(register.next(value, enable));
      }
    }
  }

  /** The built-in simulator only looks at clock edges, where these act as any other reset. */
  private asynchronousResets(): Map<Wire | Ram, Load> {
    const { tokens } = this;
    tokens.expect('negedge');
    tokens.next();
    tokens.expect(')', 'if');
    const enable = this.bracketed();
    tokens.expect('begin');
    const resets = new Map<Wire | Ram, Load>();
    while (!tokens.takes('end')) {
      const load = this.load();
      resets.set(load.target, { ...load, enable });
    }
    return resets;
  }

  private load(): Load {
    const { tokens } = this;
    const enable = tokens.takes('if') ? this.bracketed() : HIGH;
    const target = lookUp(this.names, tokens.next()) as Wire | Ram;
    const address =
      !(target instanceof Signal) && tokens.takes('[') ? this.expression(undefined, ']') : undefined;
    tokens.expect('<=');
    return { enable, target, address, value: this.expression(target.width, ';') };
  }
}
