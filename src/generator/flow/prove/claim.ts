import { Circuit, type Signals } from '../../hdl/circuit.js';
import { anyOf, concat, HIGH } from '../../hdl/index.js';
import { input, type Signal } from '../../hdl/signal.js';
import type { Widths } from '../../kit/definition/unit.js';
import { FALSE, type Literal, TRUE } from './aig.js';

interface Check {
  readonly name: string;
  readonly got: Signal;
  readonly wanted: Signal;
  readonly when: Signal;
}

/**
 * A statement about a few cycles of a unit, whose registers hold anything in cycle 0. It is a combinational
 * circuit, whose inputs are the unit's wires in those cycles.
 */
export class Claim {
  readonly samples = new Map<string, { wire: string; cycle: number; signal: Signal }>();
  readonly checks: Check[] = [];
  /** What a counterexample shows as its cause. */
  operands: Signals = {};
  /** Each value of it is a case of its own. */
  split?: Signal;

  /** `hold` gives the value of each one-bit input that is not free in a cycle. */
  constructor(readonly hold: (port: string, cycle: number) => boolean | undefined) {}

  sample(wire: string, width: number, cycle: number): Signal {
    const name = `sample${this.samples.size}`;
    const signal = input(name, width);
    this.samples.set(name, { wire, cycle, signal });
    return signal;
  }

  sampleAll(ports: Widths, cycleOf: (port: string) => number): Signals {
    return Object.fromEntries(
      Object.entries(ports).map(([port, width]) => [port, this.sample(port, width, cycleOf(port))]),
    );
  }

  check(name: string, got: Signal, wanted: Signal, when = HIGH): void {
    this.checks.push({ name, got, wanted, when });
  }

  /** The outputs `factors0`, `product0` and so on show each multiplier, from the first on. */
  circuit(): Circuit {
    const { inputs, outputs, signals } = this.plainCircuit();
    const products = signals
      .filter(({ op }) => op.kind === 'mul')
      .flatMap((product, i) =>
        Object.entries({ [`factors${i}`]: concat(...product.operands), [`product${i}`]: product }),
      );
    return new Circuit(inputs, { ...outputs, ...Object.fromEntries(products) });
  }

  private plainCircuit(): Circuit {
    const shown = this.checks.flatMap(({ got, wanted, when }, i) =>
      Object.entries({ [`got${i}`]: got, [`wanted${i}`]: wanted, [`when${i}`]: when }),
    );
    return new Circuit(Object.fromEntries([...this.samples].map(([name, { signal }]) => [name, signal])), {
      fails: anyOf(...this.checks.map(({ got, wanted, when }) => when.and(got.ne(wanted)))),
      ...(this.split && { split: this.split }),
      ...Object.fromEntries(shown),
      ...Object.fromEntries(Object.values(this.operands).map((signal, i) => [`operand${i}`, signal])),
    });
  }
}

/** No reset and no stall. */
export function running(port: string): boolean | undefined {
  return port === 'rst_n' ? true : ['rst', 'stall'].includes(port) ? false : undefined;
}

/** The same for the bits of an unrolled netlist. */
export function holding(hold: Claim['hold']): (port: string, cycle: number) => Literal[] | undefined {
  return (port, cycle) => {
    const held = hold(port, cycle);
    return held === undefined ? undefined : [held ? TRUE : FALSE];
  };
}
