import { readdirSync } from 'node:fs';
import { commandOf, replayTrace } from '../../../src/machines/coprocessor/replay/replay.js';
import { traceOf } from '../../../src/machines/coprocessor/riscv/trace.js';
import { unumHarness } from '../../../src/machines/coprocessor/unum/harness.js';
import { SMURF_PROFILE, UNUM_PROFILE } from '../../../src/machines/coprocessor/unum/instructions.js';
import { vpFpuHarness } from '../../../src/machines/coprocessor/xvpfloat/harness.js';
import { XVPFLOAT } from '../../../src/machines/coprocessor/xvpfloat/model.js';
import { example, examplePath } from '../../machines/support.js';
import { testFloatVectors } from '../../support/testfloat.js';

export function harnessOf(name, { bits = 512, profile }) {
  if (name === 'vp-fpu') return vpFpuHarness(bits);
  return unumHarness({ bits, profile: profile === 'smurf' ? SMURF_PROFILE : UNUM_PROFILE });
}

/** A driver that replays the example programs of a unit's machine. */
export function examplesOn(name, options) {
  const harness = harnessOf(name, options);
  const { extension, bits } = harness;
  return (bench, random) => {
    for (const file of readdirSync(examplePath(extension.name)))
      replayTrace(
        harness,
        bench,
        random,
        traceOf(extension, bits, { name: file, text: example(`${extension.name}/${file}`) }),
      );
  };
}

/** The operations and modes that the public vectors cover for a type. */
export const suitesOf = ([type]) => [
  ['add', 'rne'],
  ['mul', 'rne'],
  ...(type === 'f32' ? ['rtz', 'rdn', 'rup', 'rmm'].map((mode) => ['add', mode]) : []),
];

export const IEEE_TYPES = [
  ['f16', 'h', 5, 10],
  ['f32', 'f', 8, 23],
  ['f64', 'd', 11, 52],
];

/**
 * TestFloat's vectors as commands, of which the last gives the result. With WP at the format's own fraction,
 * a subnormal product is rounded twice; `wide` works at 128 bits, where every product is exact.
 */
export function* testFloatCases(
  context,
  [type, letter, exponentBits, fractionBits],
  operation,
  mode,
  wide = false,
) {
  const command = (name, values, operand) => commandOf(XVPFLOAT, name, values, operand);
  const code = BigInt(['rne', 'rtz', 'rdn', 'rup', 'rmm'].indexOf(mode)) << 16n;
  const settings = [
    command('pser', [0, 1], code | BigInt(wide ? 127 : fractionBits - 1)),
    command('pser', [16, 1], code),
  ];
  const [magnitudes, infinity] = [
    2n ** BigInt(exponentBits + fractionBits),
    (2n ** BigInt(exponentBits) - 1n) << BigInt(fractionBits),
  ];
  for (const { operands, result, flags } of testFloatVectors(context, `${type}_${operation}`, mode)) {
    const underflows = (flags & 2) !== 0;
    if (underflows && !wide && mode === 'rne') continue;
    const commands = [
      ...settings.splice(0),
      ...operands.map((operand, i) => command(`pcvt.${letter}.p`, [i, 1], operand)),
      command(`p${operation}`, [2, 0, 1, 0]),
      command(`pcvt.p.${letter}`, [1, 2, 0]),
    ];
    yield {
      commands,
      result: result % magnitudes > infinity ? infinity | (1n << BigInt(fractionBits - 1)) : result,
    };
  }
}
