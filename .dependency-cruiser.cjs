/** Each folder under src/, and the others that it may import. The command line may import any. */
const rooms = {
  formats: [],
  exact: ['formats'],
  precision: ['formats', 'exact'],
  system: [],
  io: ['formats', 'system'],
  hdl: [],
  blocks: ['hdl', 'formats'],
  units: ['blocks', 'hdl', 'formats', 'exact', 'precision'],
  flow: ['units', 'hdl', 'formats', 'system'],
  explore: ['flow', 'units', 'hdl', 'exact', 'formats', 'report'],
  machines: ['units', 'precision', 'formats'],
  hls: ['units', 'formats'],
  report: [],
};

module.exports = {
  forbidden: [
    ...Object.entries(rooms).map(([room, allowed]) => ({
      name: `${room}-imports-one-way`,
      severity: 'error',
      from: { path: `^src/${room}/` },
      to: { path: '^src/', pathNot: `^src/(${[room, ...allowed].join('|')})/` },
    })),
    {
      name: 'root-import-runs-in-a-browser',
      severity: 'error',
      from: { path: '^src/index\\.ts$' },
      to: { pathNot: '^src/', reachable: true },
    },
    {
      name: 'only-flow-runs-programs',
      severity: 'error',
      from: { pathNot: '^src/flow/' },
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
