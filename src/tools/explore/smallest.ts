import { InputError } from '../../base/errors.js';
import { type Elaborated, elaborate } from '../../generator/flow/elaborate.js';
import { settle } from '../../generator/flow/settle.js';
import { synthesizeVerilog } from '../../generator/flow/synth/synthesize.js';
import { verilogOf } from '../../generator/flow/verilog.js';
import type { Given } from '../../generator/kit/definition/options.js';
import type { Unit } from '../../generator/kit/definition/unit.js';
import { areaOf, estimateArea } from './area.js';

/** A variant that Yosys has measured: in gates for the target `gates`, and otherwise in LUTs. */
export interface Measured {
  readonly variant: Given;
  readonly params: Given;
  readonly size: number;
}

/** A variant estimated at more than this many times the least is not synthesized: a 16-bit table takes minutes. */
const REACH = 2.5;

/** A unit's variants from the smallest up. Options that the caller gave stay, and rule out what does not take them. */
export async function bySize(
  unit: Unit,
  given: Given,
  onStep: (done: number, total: number) => void = () => {},
): Promise<Measured[]> {
  const variants = unit
    .variants(given)
    .filter((variant) =>
      Object.keys(variant).every((key) => String(given[key] ?? variant[key]) === String(variant[key])),
    );
  // An option that only some architectures take is meant for those.
  const takers = unit.architectures.map(({ name: arch }) => ({
    arch,
    options: settle(unit, { arch }).parameters.map((option) => option.name),
  }));
  const forArchitecture = (arch: unknown): Given => {
    const own = takers.find((taker) => taker.arch === arch)?.options ?? [];
    const isOthers = (key: string): boolean =>
      !own.includes(key) && takers.some(({ options }) => options.includes(key));
    return Object.fromEntries(Object.entries(given).filter(([key]) => !isOthers(key)));
  };

  const built: { variant: Given; elaborated: Elaborated; estimate: number }[] = [];
  let refusal: InputError | undefined;
  for (const [i, variant] of variants.entries()) {
    onStep(i, 2 * variants.length);
    try {
      const elaborated = elaborate(settle(unit, { ...forArchitecture(variant.arch), ...variant }));
      built.push({ variant, elaborated, estimate: estimateArea(elaborated.circuit) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusal ??= error;
    }
  }
  if (built.length === 0) throw refusal ?? new InputError(`no variant of ${unit.name} has these options`);

  const least = Math.min(...built.map(({ estimate }) => estimate));
  const contenders = built.filter(({ estimate }) => estimate <= REACH * least);
  const measured: Measured[] = [];
  for (const { variant, elaborated } of contenders) {
    onStep(contenders.length + measured.length, 2 * contenders.length);
    const { top, params, wrapping } = elaborated;
    const cost = await synthesizeVerilog(
      { top, sources: { [`${top}.v`]: verilogOf(elaborated) } },
      { target: wrapping.target },
    );
    measured.push({ variant, params, size: areaOf(cost) });
  }
  return measured.sort((a, b) => a.size - b.size);
}
