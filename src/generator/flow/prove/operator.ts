import { HIGH } from '../../hdl/index.js';
import type { Reference } from '../../kit/definition/unit.js';
import type { Stored } from '../stored.js';
import { Claim, running } from './claim.js';

/** One operation enters in cycle 0, among any others, and comes out as its reference says. */
export function operatorClaim(
  { manifest, settled: { design, wrapping } }: Stored,
  reference: Reference,
): Claim {
  const latency = manifest.latency ?? 0;
  const isResting = (cycle: number): boolean => cycle > 0 && cycle < (manifest.interval ?? 1);
  const claim = new Claim((port, cycle) => (port === 'in_valid' && isResting(cycle) ? false : running(port)));
  const isClocked = manifest.ports.some(({ name }) => name === 'clk');
  const taken = isClocked ? claim.sample('in_valid', 1, 0) : HIGH;
  if (isClocked) claim.check('out_valid', claim.sample('out_valid', 1, latency), taken);
  claim.operands = claim.sampleAll(design.ports.inputs, (port) => wrapping.late[port] ?? 0);
  const { split, ...wanted } = reference.build(claim.operands);
  const got = claim.sampleAll(design.ports.outputs, (port) => latency - (wrapping.early[port] ?? 0));
  for (const port in got) claim.check(port, got[port], wanted[port], taken);
  claim.split = split;
  return claim;
}
