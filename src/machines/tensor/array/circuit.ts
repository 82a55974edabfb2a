import { range } from '../../../base/range.js';
import {
  allOf,
  anyOf,
  block,
  constant,
  delay,
  firstOf,
  mux,
  pack,
  Ram,
  RESET,
  Register,
  type Signal,
  type Signals,
  select,
  Wire,
} from '../../../generator/hdl/index.js';
import { ceilLog2 } from '../../../numbers/formats/bits.js';
import { LINK_BITS, VECTOR_BITS, WORD_BITS } from '../modes.js';
import { type Command, type Element, element, type Neighbour } from './element.js';
import { Space } from './encoding.js';
import {
  BANKS,
  DIRECTIONS,
  FIRST_STORED,
  type Geometry,
  REGISTERS,
  Source,
  STREAMS,
  senderTo,
} from './program.js';
import { inputStream, outputStream } from './streams.js';

/** One port that writes, and one that reads through a register: the form of a block RAM. */
function bank(depth: number, ports: Record<'write' | 'writeAt' | 'word' | 'readAt', Signal>): Signal {
  return block('bank', ports, () => {
    const words = new Ram('words', depth, WORD_BITS);
    words.write(ports.write, ports.writeAt, ports.word);
    return delay(words.read(ports.readAt));
  });
}

export function tensorArray(geometry: Geometry, host: Signals): Signals {
  const { rows, columns, bankWords } = geometry;
  const addressWidth = ceilLog2(bankWords);
  const [busy, stuck] = [new Register('busy', 1, 0), new Register('stuck', 1, 0)];
  const starts = host.start.and(busy.not()).as('starts');
  const fetching = new Register('fetching', 1, 0).next(starts);
  const running = allOf(busy, fetching.not(), stuck.not()).as('running');
  const [clear, hostWrites] = [RESET.or(starts).as('clear'), host.write.and(busy.not())];
  const commandFor = (space: number, unit: number): Command => ({
    clear,
    write: allOf(hostWrites, host.space.eq(space), host.unit.eq(unit)),
    address: host.address,
    data: host.data,
  });

  const advances = range(rows * BANKS).map((i) => new Wire(`advance${i}`, 1));
  const stored = range(rows * BANKS).map((i) => new Wire(`stored${i}`, WORD_BITS));
  const streamCommand = (row: number, k: number): Command =>
    commandFor(Space.descriptors, row * STREAMS.length + k);
  const inputs = stored.map((word, i) =>
    inputStream(streamCommand(Math.floor(i / BANKS), i % BANKS), advances[i], word, addressWidth),
  );

  const nobody = {
    values: range(REGISTERS).map(() => constant(0, VECTOR_BITS)),
    quire: constant(0, LINK_BITS),
  };
  const elements: Element[] = [];
  // Column by column, as the diagonal wraps from the bottom row.
  for (const column of range(columns)) {
    for (const row of range(rows)) {
      const index = row * columns + column;
      const streams = range(REGISTERS).map((i) => inputs[row * BANKS + (i % BANKS)].vector);
      const neighbours = DIRECTIONS.map((direction): Neighbour => {
        const sender = senderTo(geometry, index, direction);
        if (sender !== undefined) return { values: elements[sender].values, quire: elements[sender].quire };
        return direction === 'left' ? { ...nobody, values: streams } : nobody;
      });
      elements[index] = element(commandFor(Space.steps, index), running, neighbours);
    }
  }

  const [waits, drained]: Signal[][] = [[], []];
  for (const row of range(rows)) {
    const [first, last] = [elements[row * columns], elements[(row + 1) * columns - 1]];
    const outputs = last.control.store.split(1).map((store, k) => {
      const output = outputStream(
        streamCommand(row, BANKS + k),
        store,
        last.registers[FIRST_STORED + k],
        addressWidth,
      );
      waits.push(store.and(output.ended));
      drained.push(output.ended);
      return output;
    });
    for (const k of range(BANKS)) {
      const index = row * BANKS + k;
      const sources = first.control.loads.split(3).filter((_, i) => i % BANKS === k);
      const takes = anyOf(...sources.map((source) => source.eq(Source.left)));
      advances[index].drive(takes.or(fetching));
      waits.push(takes.and(inputs[index].isEmpty));
      const hits = outputs.map((output) => output.writes.and(output.bank.eq(k)));
      const written = (field: 'at' | 'word', fromHost: Signal): Signal =>
        firstOf(
          outputs.map((output, i) => [hits[i], output[field]]),
          fromHost,
        );
      const hostAt = host.address.low(addressWidth);
      const word = bank(bankWords, {
        write: anyOf(...hits, commandFor(Space.bank, index).write),
        writeAt: written('at', hostAt),
        word: written('word', host.data.low(WORD_BITS)),
        readAt: mux(busy, inputs[index].wanted, hostAt),
      });
      stored[index].drive(word);
    }
  }

  const ended = allOf(running, ...elements.map((each) => each.ended)).as('ended');
  const done = allOf(ended, ...drained).as('done');
  busy.next(starts, starts.or(done));
  stuck.next(1, anyOf(...waits, ended.and(done.not())));
  return {
    busy,
    stuck,
    issuing: pack(elements.map(({ control }) => control.issue)),
    read_data: select(delay(host.unit.low(ceilLog2(stored.length))), stored),
  };
}
