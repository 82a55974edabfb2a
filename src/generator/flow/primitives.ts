/** The cells of the targets' libraries, by family. Synthesis loads them all, and each name may stand only once. */
const FAMILIES = [
  // AMD: logic, registers, memories and multipliers.
  'LUT[1-6](_2)?|CFGLUT5|CARRY[48]|MUXF[5-9]|(MUX|X?OR)CY|AND2B1L|OR2L|INV|GND|VCC|MULT(_AND|18X18.*)|DSP48.*',
  '[FL]D(C|P|CP|R|S|RS)E(_1)?|[IO]?FDDRT?(CP|RS)E|SRLC?(16|32)E?|R[AO]M\\d+[MX].*|RAMB\\d.*|URAM288.*|FIFO(16|18|36).*',
  // AMD: clocks, pins and hard blocks.
  'BUF(G|H|IO|MR|PLL|R|T).*|(I|O|IO)BUF.*|(I|O|IO)(DDR|DELAY|SERDES|DRP2).*|(IN|OUT)_FIFO|KEEPER|PULL(UP|DOWN)',
  '(MMCM|PLL)(E\\d)?_(ADV|BASE)|DCM(_.*)?|PMCD|PHASER_.*|PHY_CONTROL|(.*_)?BITSLICE(_.*)?|RIU_OR|HPIO_VREF|HARD_SYNC',
  'GT(11.*|[HMPXY]([AE]\\d)?(_.*)?)|PCIE[_4].*|HBM_.*|CMAC(E4)?|T?EMAC(_SINGLE)?|ILKN(E4)?|PPC4.*|PS[78]|(HS|RF)(ADC|DAC)',
  '(BSCAN|CAPTURE|FRAME_ECC|ICAP|STARTUP|USR_ACCESS)(E\\d|_(SPARTAN|VIRTEX).*)|(SYSMON|DNA_PORT)(E\\d)?|XADC|CRC(32|64)',
  'DCIRESET|EFUSE_USR|KEY_CLEAR|MASTER_JTAG|POST_CRC_INTERNAL|SPI_ACCESS|SUSPEND_SYNC|FE|MCB|VCU',
  // Lattice.
  '(SB|ICESTORM|TRELLIS)_.*|CCU2C|PFUMX|L6MUX21|P?DPW?16KD|DPR16X4C|ALU54B|(FD|[IO]FS)1[PS]3.*|[IO]LVDS|(BB|IB|OBZ)(P[DU])?|OB(CO)?',
  'CLKDIVF|DC(CA|SC|UA)|DDRDLLA|DELAY[FG]|DLLDELD|DQSBUFM|DTR|ECLK.*|EHXPLLL|EXTREFB|S?GSR|JTAGG|OSCG|[OT]SHX2.*|PCSCLKDIV|PUR|USRMCLK',
  // Standard cells, which end in their drive strength.
  '(N?AND|X?N?OR|AOI|OAI|MUX|INV|(CLK|T)?BUF|DFF|[FH]A)[A-Z\\d]*_?X\\d+',
];

const PRIMITIVE = new RegExp(`^(?=[A-Z\\d_]+$)(?:${FAMILIES.join('|')})$`);

export const isPrimitive = (name: string): boolean => PRIMITIVE.test(name);
