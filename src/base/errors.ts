/** A fault in what the caller supplied. Its message names the cause and the place, and stands alone. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

const LONGEST_QUOTE = 60;

/** Users' text as it appears in a message: quoted, on one line, and short. */
export function quote(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}
