export const NEVES =
  'Nuno Neves, Pedro Tomás and Nuno Roma, "Reconfigurable Stream-based Tensor Unit with Variable-Precision Posit Arithmetic"';
