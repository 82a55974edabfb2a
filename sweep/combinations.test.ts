import { describe, expect, test } from 'vitest';
import { UNITS } from '../src/catalogue.js';
import { settle } from '../src/generator/flow/settle.js';
import { toArguments } from '../src/generator/kit/definition/options.js';
import { Random } from '../src/numbers/formats/random.js';
import { build, expectCircuitPasses, expectConformance, unlessRefused } from '../test/support/hardware.js';

const SEED = Number(process.env.ACCUMULUS_SWEEP_SEED ?? 1);
const DESIGNS = 6;
const CASES = { operator: 60, stream: 6 };

const FORMATS =
  `fp32 fp16 bf16 tf32 e5m2 e4m3 e3m2 e2m3 e2m1 ieee-e2m1 ieee-e3m4 ieee-e6m1 ieee-e2m9 finite-e1m1
  finite-e3m3 posit8 posit16 posit6es0 posit9es1 int4 int8 uint4 uint8`.split(/\s+/);

/** A value for an option. Whole numbers stay small, since the edge cases are there and big units are slow. */
function draw(random, { name, type, choices, min, max, default: usual }, { inputs, outputs }) {
  const ports = { late: inputs, early: outputs }[name];
  if (ports)
    return random.chance(0.4) ? `${random.pick(Object.keys(ports))}=${random.between(0, 2)}` : undefined;
  if (name === 'mhz') return random.between(30, 300);
  if (choices) return random.pick(choices);
  if (type === 'format' || name === 'out') return random.pick(FORMATS);
  if (type === 'flag') return true;
  if (type !== 'integer') return undefined;
  const start = min >= 0 && (usual > 99 || random.chance(0.7)) ? min : (usual ?? Math.max(min, 0)) - 4;
  return Math.max(min, Math.min(max, start + random.between(0, 8)));
}

const commandFor = (unit, options) => `gen ${unit.name} ${toArguments(options).join(' ')}`;

/** Runs `step`, and puts the command that reproduces a failure in front of its message. */
async function naming(command, step) {
  try {
    return await step();
  } catch (error) {
    error.message = `${command}: ${error.message}`;
    throw error;
  }
}

/** Changes a unit's small configuration one option at a time, and keeps each change that is not refused. */
async function wander(random, unit, arch) {
  let options = { ...unit.small(arch), arch };
  const { parameters, design } = settle(unit, options);
  for (const parameter of parameters) {
    if (parameter.name === 'arch' || random.chance(0.4)) continue;
    const value = draw(random, parameter, design.ports);
    if (value === undefined) continue;
    const changed = { ...options, [parameter.name]: value };
    const built = await naming(commandFor(unit, changed), () => unlessRefused(() => build(unit, changed)));
    if (built) options = changed;
  }
  return options;
}

describe.each(UNITS.filter(({ protocol }) => protocol in CASES).map((unit) => [unit.name, unit]))(
  '%s with random options',
  (name, unit) => {
    test.for(unit.architectures.map((arch) => arch.name))('%s works or refuses', async (arch, context) => {
      const random = new Random([...(name + arch)].reduce((n, c) => (31 * n + c.charCodeAt(0)) | 0, SEED));
      // Only distinct commands count, so a unit that refuses every change cannot pass on its small configuration.
      const passed = new Set();
      for (let tries = 0; passed.size < DESIGNS && tries < 10 * DESIGNS; tries++) {
        const options = await wander(random, unit, arch);
        const command = commandFor(unit, options);
        if (passed.has(command)) continue;
        await naming(command, async () => {
          expectCircuitPasses(build(unit, options), { seed: SEED, cases: 10 * CASES[unit.protocol] });
          await expectConformance(context, name, options, CASES[unit.protocol]);
        });
        passed.add(command);
      }
      expect(passed.size).toBe(DESIGNS);
    });
  },
);
