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

export const BABU =
  'M. Madhu Babu and K. Rama Naidu, "Area and Power Efficient Fused Floating-point Dot Product Unit based on ' +
  'Radix-2^r Multiplier & Pipeline Feedforward-Cutset-Free Carry-Lookahead Adder"';

export const DAMSGAARD =
  'Hans Jakob Damsgaard, Konstantin J. Hoßfeld, Jari Nurmi and Thomas B. Preußner, "Parallel Accurate ' +
  'Minifloat MACCs for Neural Network Inference on Versal FPGAs"';

export const DESRENTES_8_BIT =
  'Orégane Desrentes, Benoît Dupont de Dinechin and Julien Le Maire, "Exact Dot Product Accumulate Operators ' +
  'for 8-bit Floating-Point Deep Learning"';

export const DESRENTES_THESIS =
  'Orégane Desrentes, "Hardware Arithmetic Acceleration for Machine Learning and Scientific Computing"';

export const LUO_MARTONOSI =
  'Zhen Luo and Margaret Martonosi, "Accelerating Pipelined Integer and Floating-Point Accumulations in ' +
  'Configurable Hardware with Delayed Addition Techniques"';

export const LUTZ =
  'David R. Lutz, Anisha Saini, Mairin Kroes, Thomas Elmer and Harsha Valsaraju, "Fused FP8 4-Way Dot ' +
  'Product With Scaling and FP32 Accumulation"';

export const SOHN =
  'Jongwook Sohn and Earl E. Swartzlander, Jr., "Improved Architectures for a Floating-Point Fused Dot ' +
  'Product Unit"';

export const TAO =
  'Yao Tao et al., "Correctly Rounded Architectures for Floating-Point Multi-Operand Addition and ' +
  'Dot-Product Computation"';

export const YAO =
  'Yao Tao, An Jianfeng, Gao Deyuan and Fan Xiaoya, "Dual-Path Architecture of Floating-Point Dot Product ' +
  'Computation"';
