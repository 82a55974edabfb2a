import { type Spelling, words } from '../text/namespace.js';

/** VHDL-2008's keywords, and the names from its libraries that the writer relies on. */
const RESERVED = new Set(
  words(`
  abs access after alias all and architecture array assert assume assume_guarantee attribute begin block
  body buffer bus case component configuration constant context cover default disconnect downto else
  elsif end entity exit fairness file for force function generate generic group guarded if impure in
  inertial inherit inout is label library linkage literal loop map mod nand new next nor not null of on
  open or others out package parameter port postponed procedure process property protected pure range
  record register reject release rem report restrict restrict_guarantee return rol ror select sequence
  severity shared signal sla sll sra srl strong subtype then to transport type unaffected units until use
  variable vmode vprop vunit wait when while with xnor xor
  ieee std work rtl std_logic std_logic_vector rising_edge to_integer times times_signed`),
);

export function isVhdlIdentifier(name: string): boolean {
  return /^[a-z](?:_?[a-z\d])*$/i.test(name) && !RESERVED.has(name.toLowerCase());
}

export const vhdlSpelling: Spelling = (word) => {
  const plain = word.toLowerCase().replace(/^_/, 'n_').replace(/_$/, '');
  return RESERVED.has(plain) ? `${plain}_value` : plain;
};

/** A port keeps its name, as an extended identifier if need be. */
export const vhdlPort = (name: string): string => (isVhdlIdentifier(name) ? name : `\\${name}\\`);
