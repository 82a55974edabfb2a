import { mask } from '../../../numbers/formats/bits.js';
import type { Random } from '../../../numbers/formats/random.js';
import type { Bench } from '../../kit/definition/bench.js';
import type { Values } from '../../kit/definition/unit.js';
import { axiFields, type Field } from '../axi.js';
import type { Elaborated } from '../elaborate.js';
import { type Awaited, type Link, type Offer, pulsesOf } from './link.js';

/** AXI4-Stream under back-pressure: results come in order, and each stays until it is taken. */
export class AxiLink implements Link {
  private awaited: (Awaited & { readonly last: bigint })[] = [];
  private isHeld = false;
  private readonly operands: readonly Field[];
  private readonly results: readonly Field[];

  constructor(
    private readonly unit: Elaborated,
    private readonly bench: Bench,
    private readonly random: Random,
    private readonly isQuietInReset: boolean,
  ) {
    const isTagged = unit.wrapping.tag !== undefined;
    this.operands = axiFields(unit.design.ports.inputs, isTagged);
    this.results = axiFields(unit.design.ports.outputs, isTagged);
  }

  get pending(): number {
    return this.awaited.length;
  }

  reset(): void {
    this.bench.set({ aresetn: 0n, s_axis_tvalid: 0n });
    if (this.isQuietInReset)
      for (const port of ['s_axis_tready', 'm_axis_tvalid']) this.bench.expect(port, 0n);
    this.bench.tick();
    this.bench.set({ aresetn: 1n });
    this.awaited = [];
    this.isHeld = false;
  }

  cycle(offer: Offer | undefined, pressure: number): boolean {
    const { bench, random } = this;
    const isStream = this.unit.unit.protocol === 'stream';
    // An operator only passes tlast along, so any pattern will do.
    const last =
      offer &&
      (isStream ? BigInt(offer.ends !== undefined) : BigInt((offer.ends?.caseNumber ?? 0) % 3 === 0));
    const isAccepting = !random.chance(pressure);
    bench.set({
      s_axis_tvalid: BigInt(offer !== undefined),
      s_axis_tlast: last ?? random.bits(1),
      ...beatOf('s_axis', this.operands, ({ name, width }) =>
        offer ? (offer.item[name] ?? 0n) : random.bits(width),
      ),
      m_axis_tready: BigInt(isAccepting),
    });
    const isTaken = bench.observe('s_axis_tready') === 1n && offer !== undefined;
    const pulses = isTaken && offer.ends ? pulsesOf(offer.ends, this.unit.design) : [];
    for (const [i, pulse] of pulses.entries())
      this.awaited.push({ ...pulse, last: i === pulses.length - 1 ? (last ?? 0n) : 0n });

    const next = this.awaited.at(0);
    if (next) bench.blame(next.caseNumber);
    if (!next || this.isHeld) bench.expect('m_axis_tvalid', BigInt(this.isHeld));
    const isOut = bench.observe('m_axis_tvalid') === 1n && next !== undefined;
    if (isOut) {
      // A field that the model leaves open may be whatever the unit shows.
      const shown = ({ bus, low, width }: Field): bigint =>
        (bench.observe(`m_axis_${bus}`) >> BigInt(low)) & mask(width);
      const beat = beatOf('m_axis', this.results, (field) => next.wanted[field.name] ?? shown(field));
      for (const bus in beat) bench.expect(bus, beat[bus]);
      bench.expect('m_axis_tlast', next.last);
      if (isAccepting) this.awaited.shift();
    }
    this.isHeld = isOut && !isAccepting;
    bench.tick();
    return isTaken;
  }
}

function beatOf(side: string, fields: readonly Field[], bitsOf: (field: Field) => bigint): Values {
  const beat: Record<string, bigint> = {};
  for (const field of fields) {
    const bus = `${side}_${field.bus}`;
    beat[bus] = (beat[bus] ?? 0n) | (bitsOf(field) << BigInt(field.low));
  }
  return beat;
}
