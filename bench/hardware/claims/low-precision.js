import { clocked, fastestMhz, onAsic } from '../measure.js';

/** The paper's designs use no DSP block, and both sides of a comparison have one depth. */
function maccToBaseline(unit, format, arch, figures) {
  const options = { in: format, lanes: 8, 'max-terms': 256, latency: 4, 'max-dsps': 0 };
  return {
    paper: 'Damsgaard',
    comparison: `\`${unit} ${arch}\` to \`baseline\`, 8 lanes of ${format} in four cycles`,
    figures,
    async measure() {
      const ours = await clocked(unit, { ...options, arch });
      const base = await clocked(unit, { ...options, arch: 'baseline' });
      return { LUTs: ours.luts / base.luts, clock: ours.mhz / base.mhz };
    },
  };
}

/** One design's area and delay in standard cells, over the sum of the others'. */
function inCells(paper, comparison, figures, design, ...others) {
  return {
    paper,
    comparison,
    figures,
    async measure() {
      const ours = await onAsic(...design);
      const base = { area: 0, ns: 0 };
      for (const other of others) {
        const { area, ns } = await onAsic(...other);
        [base.area, base.ns] = [base.area + area, base.ns + ns];
      }
      return { area: ours.area / base.area, delay: ours.ns / base.ns };
    },
  };
}

/** Three rows of registers between those of the ports make the paper's four stages. */
const scaledDot = (arch) => ['scaled-dot', { arch, latency: 3 }];
const fixedDot = (format) => ['fixed-dot', { in: format, lanes: 8 }];
const multiplier = (arch) => ['int-mul', { arch, in: 'uint24' }];

const THREE_FORMATS = ['relaxed-dot-add', {}];
const TWO_FORMATS = ['relaxed-dot-add', { in: 'dynamic16' }];
const INTERNAL = ['relaxed-dot', { 'max-terms': 65536 }];

/** The published areas are those of 32 lanes. */
const FIXED_DOT_AREAS = { e4m3: 4896, e5m2: 8266, posit8es0: 7188, posit8: 17_821, fp16: 15_482 };
const INT8_AREA = 4107;

export const claims = [
  maccToBaseline('macc', 'finite-e4m3', 'segmented', { LUTs: 1.004, clock: 0.999 }),
  maccToBaseline('macc', 'finite-e4m3', 'external', { LUTs: 0.729, clock: 1.044 }),
  maccToBaseline('macc', 'finite-e4m3', 'absorbed', { LUTs: 0.865, clock: 0.758 }),
  maccToBaseline('int-dot', 'int8', 'external', { LUTs: 0.925, clock: 1.213 }),
  maccToBaseline('int-dot', 'int8', 'absorbed', { LUTs: 0.612, clock: 1.215 }),
  {
    paper: 'Luo',
    comparison: '`int-dot delayed` to `baseline`, int32 in LUTs, each at its highest clock',
    figures: { clock: 170 / 155 },
    async measure() {
      const mhz = (arch) => fastestMhz('int-dot', { arch, in: 'int32', out: 'int64', 'max-dsps': 0 });
      return { clock: (await mhz('delayed')) / (await mhz('baseline')) };
    },
  },
  inCells(
    'Lutz',
    '`scaled-dot early` to `late`, four stages',
    { area: 674 / 1133, delay: 1 },
    scaledDot('early'),
    scaledDot('late'),
  ),
  inCells(
    'Babu',
    '`int-mul radix` to `booth`, 24 bits',
    { area: 14_592 / 16_400, delay: 0.51 / 0.64 },
    multiplier('radix'),
    multiplier('booth'),
  ),
  ...Object.entries(FIXED_DOT_AREAS).map(([format, area]) =>
    inCells(
      'Desrentes',
      `\`fixed-dot\`, ${format} to int8, 8 lanes`,
      { area: area / INT8_AREA },
      fixedDot(format),
      fixedDot('int8'),
    ),
  ),
  inCells('Desrentes', '`relaxed-dot` to `relaxed-dot-add`', { area: 1949 / 2504 }, INTERNAL, THREE_FORMATS),
  inCells(
    'Desrentes',
    '`relaxed-dot-add`, three formats to fp16 and bf16 alone',
    { area: 2504 / 2343 },
    THREE_FORMATS,
    TWO_FORMATS,
  ),
  inCells(
    'Desrentes',
    'The same, to that unit beside an fp32 `dot-add compressed` of 4 lanes',
    { area: 2504 / 4208 },
    THREE_FORMATS,
    TWO_FORMATS,
    ['dot-add', { arch: 'compressed', format: 'fp32', lanes: 4 }],
  ),
  inCells(
    'Desrentes',
    '`fp8-dot` to `relaxed-dot`',
    { area: 1413 / 2451 },
    ['fp8-dot', { 'max-terms': 65536 }],
    INTERNAL,
  ),
];
