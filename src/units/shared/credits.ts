export const KULISCH_BOHLENDER =
  'Ulrich Kulisch and Gerd Bohlender, "High Speed Associative Accumulation of Floating-point Numbers and Floating-point Intervals"';

export const FIOLHAIS = 'Luís Fiolhais, "Exact Inner Product Processor in FPGA"';

export const KIRCHNER_KULISCH = 'R. Kirchner and U. Kulisch, "Arithmetic for Vector Processors"';

export const KADRIC =
  'Edin Kadric, Paul Gurniak and André DeHon, "Accurate Parallel Floating-Point Accumulation"';

export const HUANG_ANDREWS =
  'Miaoqing Huang and David Andrews, "Modular Design of Fully Pipelined Accumulators"';

export const HE_QIN_LU_ZHAO =
  'Chuan He, Guan Qin, Mi Lu and Wei Zhao, "Group-Alignment based Accurate Floating-Point Summation on FPGAs"';
