import { InputError } from '../../base/errors.js';
import { Random } from '../../numbers/formats/random.js';
import { delay, Register } from '../hdl/index.js';
import type { Options } from '../kit/definition/options.js';
import type { Design, Induction, Items, Reference, Unit } from '../kit/definition/unit.js';

export function readTag(options: Options): number | undefined {
  const help = 'adds this many bits that travel from `tag` to `result_tag`, or as tuser';
  return options.integer('tag', { help, default: undefined, min: 1, max: 1024 });
}

/** The design with bits that come out beside the result: those of the operands, or of a set's last item. */
export function withTag(unit: Unit, design: Design, bits: number): Design {
  const { ports, plan, behaviour } = design;
  const { latency = 0, interval = 1, results = 1 } = plan;
  const title = `${unit.name} --arch ${design.architecture.name}`;
  if (latency === null || results > 1 || !behaviour)
    throw new InputError(`--tag needs one result at a fixed latency, which ${title} does not give`);
  if (['tag', 'result_tag'].some((port) => port in ports.inputs || port in ports.outputs))
    throw new InputError(`${title} has a port of its own that --tag would add`);
  const tagged = (items: Items, random: Random): Items =>
    items.map((item) => ({ ...item, tag: random.bits(bits) }));
  // Where the next operation cannot start sooner, one register is enough.
  const isAlone = unit.protocol === 'operator' && latency > 0 && latency <= (interval ?? 1);
  return {
    ...design,
    contract: `${design.contract} \`result_tag\` is ${unit.protocol === 'stream' ? "the last item's" : "the operands'"} \`tag\`.`,
    ports: { inputs: { ...ports.inputs, tag: bits }, outputs: { ...ports.outputs, result_tag: bits } },
    plan: {
      ...plan,
      build: ({ tag, ...inputs }) => ({
        ...plan.build(inputs),
        result_tag: isAlone ? new Register('held_tag', bits).next(tag, inputs.in_valid) : delay(tag, latency),
      }),
    },
    behaviour: {
      ...behaviour,
      reference: behaviour.reference && passingTag(behaviour.reference),
      model: (items) => ({ ...behaviour.model(items), result_tag: items[items.length - 1].tag ?? 0n }),
      directed() {
        const random = new Random(1);
        return Array.from(behaviour.directed(), (items) => tagged(items, random));
      },
      aimed: (random) => tagged(behaviour.aimed(random), random),
    },
  };
}

function passingTag(reference: Reference | Induction): Reference | Induction {
  if ('build' in reference)
    return { ...reference, build: (inputs) => ({ ...reference.build(inputs), result_tag: inputs.tag }) };
  return {
    ...reference,
    finish(state, item) {
      const { values, matters } = reference.finish(state, item);
      return { values: { ...values, result_tag: item.tag }, matters };
    },
  };
}
