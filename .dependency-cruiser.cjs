/** Each folder under src/, and the others that it may import. The command line may import any. */
const NUMBERS = ['base', 'numbers'];
const CIRCUITS = [
  ...NUMBERS,
  'generator/targets',
  'generator/hdl',
  'generator/blocks',
  'generator/lower',
  'generator/kit',
];
const rooms = {
  base: [],
  libraries: [],
  'numbers/formats': ['base'],
  'numbers/exact': ['base', 'numbers/formats'],
  'numbers/precision': NUMBERS,
  io: ['base', 'libraries', 'numbers/formats'],
  'generator/hdl': ['base', 'generator/targets'],
  'generator/blocks': ['base', 'numbers/formats', 'generator/targets', 'generator/hdl'],
  'generator/lower': ['base', 'generator/targets', 'generator/hdl', 'generator/blocks'],
  'generator/kit': CIRCUITS,
  'generator/flow': CIRCUITS,
  units: CIRCUITS,
  machines: CIRCUITS,
  tools: [...NUMBERS, 'libraries', 'generator', 'catalogue.ts'],
};

module.exports = {
  forbidden: [
    ...Object.entries(rooms).map(([room, allowed]) => ({
      name: `${room}-imports-one-way`,
      severity: 'error',
      from: { path: `^src/${room}/` },
      to: { path: '^src/', pathNot: `^src/(${[room, ...allowed].join('|')})(/|$)` },
    })),
    {
      name: 'families-keep-apart',
      severity: 'error',
      from: { path: '^src/units/([^/]+)/' },
      to: { path: '^src/units/', pathNot: '^src/units/$1/' },
    },
    {
      name: 'machines-keep-apart',
      severity: 'error',
      from: { path: '^src/machines/([^/]+)/' },
      to: { path: '^src/machines/', pathNot: '^src/machines/($1|assembler)/' },
    },
    {
      name: 'references-use-no-block',
      severity: 'error',
      from: { path: '^src/generator/kit/reference/' },
      to: { path: '^src/generator/blocks/' },
    },
    {
      name: 'models-build-no-circuit',
      severity: 'error',
      from: { path: '^src/generator/kit/(model|cases)/' },
      to: { path: '^src/generator/(hdl|blocks|kit/circuit)/' },
    },
    {
      name: 'nothing-imports-the-command-line',
      severity: 'error',
      from: { path: '^src/', pathNot: '^src/(cli/|tour\\.ts$)' },
      to: { path: '^src/cli/' },
    },
    {
      name: 'root-import-runs-in-a-browser',
      severity: 'error',
      from: { path: '^src/index\\.ts$' },
      to: { pathNot: '^src/', reachable: true },
    },
    {
      name: 'only-flow-runs-programs',
      severity: 'error',
      from: { pathNot: '^src/generator/flow/' },
      to: { path: '^(node:)?child_process$' },
    },
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'imports-resolve', severity: 'error', from: {}, to: { couldNotResolve: true } },
  ],
  options: {
    parser: 'swc',
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'node', 'default'] },
  },
};
