import { Replay } from '../../../dist/machines/coprocessor/replay/replay.js';
import { traceOf } from '../../../dist/machines/coprocessor/riscv/trace.js';
import { HARNESSES, onCircuit } from '../programs.js';

const BITS = [64, 128, 256, 384, 512];

export const title = 'Cycles of the coprocessors against precision';
export const header = ['Unit', 'Instruction', ...BITS.map((bits) => `${bits} bits`)];

/** Each sets up two operands that use every bit, and then runs the instructions that are measured. */
const PROGRAMS = {
  'vp-fpu': (bits) => [
    `li t0, ${bits - 1}; pser ec0, t0; li t0, ${bits - 1} | (10 << 24); pser evp0, t0; la a0, slot`,
    `la t0, third; li t1, 530 | (17 << 24); pser evp1, t1; ple p1, evp1, t0; prnd p1, p1, ec0`,
    'padd p2, p1, p1, ec0; pmul p2, p1, p1, ec0; pcmp.eq t0, p1, p1; pse p1, evp0, a0; ple p2, evp0, a0',
    `.data; slot: .zero 80; third: .vpfloat 531, 18, 0.${'3'.repeat(200)}`,
  ],
  'unum-coprocessor': (bits) => [
    `li t0, (1 << 24) | (4 << 21) | (9 << 17) | (${bits / 64 - 1} << 7) | 68; susr t0; la a0, slot`,
    `la t0, third; ldgu g1, t0; gadd g1, g1, g0; li t0, ${bits / 8}; smbb t0`,
    'gadd g2, g1, g1; gmul g2, g1, g1; gcmp t0, g1, g1; stul g1, a0; ldgu g2, a0',
    `.data; slot: .zero 80; third: .unum 4, 9, 68, 0.${'3'.repeat(200)}`,
  ],
};
const MEASURED = 5;

export function rows() {
  return Object.entries(PROGRAMS).flatMap(([name, program]) => {
    const [harness, cells] = [HARNESSES[name], new Map()];
    const drive = (bench) => {
      for (const bits of BITS) {
        const trace = traceOf(harness.extension, harness.bits, { name, text: program(bits).join('\n') });
        const replay = new Replay(harness, bench);
        replay.run(trace.slice(0, -MEASURED));
        for (const command of trace.slice(-MEASURED)) {
          replay.drain();
          const start = replay.cycles;
          const { cycles } = replay.issue(command);
          replay.drain();
          const mnemonic = command.text.split(' ')[0];
          cells.set(mnemonic, [...(cells.get(mnemonic) ?? []), `${replay.cycles - start - 1} (${cycles})`]);
        }
      }
    };
    onCircuit(name, drive);
    return [...cells].map(([mnemonic, row]) => [`\`${name}\``, `\`${mnemonic}\``, ...row]);
  });
}
