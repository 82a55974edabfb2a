import { block, mux, RESET, Register, type Signal } from '../hdl/index.js';

/** One side of a handshake. */
export interface Offered {
  readonly valid: Signal;
  readonly data: Signal;
}

/**
 * A stage of a handshake whose three outputs all come from registers. It passes an item in every cycle: the
 * one that arrives just as the taker stops waits in a spare register.
 */
export function registerSlice(
  offer: Offered,
  taking: Signal,
  reset: Signal = RESET,
): Offered & { ready: Signal } {
  return block('register_slice', { ...offer, taking }, () => {
    const ready = new Register('has_room', 1, 1, reset);
    const valid = new Register('is_full', 1, 0, reset);
    const advances = valid.not().or(taking).as('advances');
    const spare = new Register('spare', offer.data.width).next(offer.data, ready);
    const data = new Register('item', offer.data.width).next(mux(ready, offer.data, spare), advances);
    valid.next(ready.not().or(offer.valid), advances);
    ready.next(advances.or(ready.and(offer.valid.not())));
    return { ready, valid, data };
  });
}
