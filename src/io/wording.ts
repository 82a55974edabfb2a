import type { Losses } from '../numbers/formats/losses.js';

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

const MOST_LISTED = 20;

export function listed<Item>(items: readonly Item[], spell: (item: Item) => string = String): string {
  const more = items.length > MOST_LISTED ? ` and ${items.length - MOST_LISTED} more` : '';
  return (
    items
      .slice(0, MOST_LISTED)
      .map((item) => spell(item))
      .join(', ') + more
  );
}

export function noteLosses(
  name: string,
  format: string,
  losses: Losses,
  { onNote }: { readonly onNote?: (text: string) => void },
): void {
  const text = losses.describe(format);
  if (text) onNote?.(`${name}: ${text}`);
}
