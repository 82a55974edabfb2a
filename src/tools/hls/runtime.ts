/** How the generated code holds its totals: in plain C, or in Vitis HLS's `ap_int`. */
export type Dialect = 'c' | 'vitis';

/** `$` stands for the file's prefix. Nothing here needs a header, so the user's feature macros still come first. */
const SHARED = `
#if defined(__GNUC__)
#define $_function static inline __attribute__((unused))
#else
#define $_function static inline
#endif

/* What a total remembers besides its number. */
typedef struct {
  int infinities; /* bit 0 for a positive one and bit 1 for a negative one; a NaN sets both */
  int any_positive, exceeded;
} $_marks;

/* The code of kept * 2^last in a format whose smallest step is 2^least. A lost total is NaN. */
$_function unsigned long long $_pack($_marks marks, int negative, unsigned long long kept, int last,
    int precision, int least, int width) {
  unsigned long long sign = 1ULL << (width - 1), hidden = 1ULL << (precision - 1), infinity = sign - hidden;
  unsigned long long steps = (unsigned long long)(last - least);
  if (marks.infinities == 1 || marks.infinities == 2) return (marks.infinities == 2 ? sign : 0) | infinity;
  if (marks.infinities || marks.exceeded) return infinity | hidden >> 1;
  if (kept == 0) return negative || !marks.any_positive ? sign : 0;
  return (negative ? sign : 0) | (steps + 1 < infinity / hidden ? steps * hidden + kept : infinity - 1);
}

$_function float $_as_float(unsigned long long code) {
  union { float number; unsigned code; } pun;
  pun.code = (unsigned)code;
  return pun.number;
}

$_function double $_as_double(unsigned long long code) {
  union { double number; unsigned long long code; } pun;
  pun.code = code;
  return pun.number;
}
`;

const PLAIN = `
/* A double as significand * 2^exponent. */
typedef struct {
  unsigned long long significand;
  int exponent, negative, finite;
} $_parts;

$_function $_parts $_split(double value) {
  union { double number; unsigned long long code; } pun;
  $_parts parts;
  int field;
  pun.number = value;
  field = (int)(pun.code >> 52) & 2047;
  parts.significand = (pun.code & ((1ULL << 52) - 1)) | (field ? 1ULL << 52 : 0);
  parts.exponent = (field ? field : 1) - 1075;
  parts.negative = (int)(pun.code >> 63);
  parts.finite = field != 2047;
  return parts;
}

/* A two's-complement total in units of 2^lsb, in 32-bit words from the lowest up. */
typedef struct {
  int msb, lsb;
  $_marks marks;
  unsigned word[$_words];
} $_total;

/* 32 bits of a number from bit \`from\` up, with zeros beyond both of its ends. */
$_function unsigned $_bits(const unsigned *word, int count, int from) {
  int index = from >= 0 ? from / 32 : -((31 - from) / 32);
  unsigned long long low = index >= 0 && index < count ? word[index] : 0;
  unsigned long long high = index >= -1 && index + 1 < count ? word[index + 1] : 0;
  return (unsigned)((high << 32 | low) >> (from - 32 * index));
}

$_function int $_length(const unsigned *word, int count) {
  int length, step;
  unsigned top;
  while (count > 0 && word[count - 1] == 0) count--;
  if (count == 0) return 0;
  top = word[count - 1];
  length = 32 * count - 31;
  for (step = 16; step > 0; step /= 2)
    if (top >> step) { top >>= step; length += step; }
  return length;
}

/* Adds or subtracts the exact a * b, its magnitude truncated at 2^lsb. It must be below 2^bound. */
$_function void $_add($_total *total, int bound, int subtract, double a, double b) {
  $_parts x = $_split(a), y = $_split(b);
  int negative = subtract ^ x.negative ^ y.negative, exponent = x.exponent + y.exponent;
  int sign_bit = total->msb - total->lsb, count = (sign_bit + 1) / 32 + 1, length, i;
  unsigned long long x0 = x.significand & 0xffffffffU, x1 = x.significand >> 32;
  unsigned long long y0 = y.significand & 0xffffffffU, y1 = y.significand >> 32, carry = x0 * y0;
  unsigned product[4], top;
  if (!x.finite || !y.finite) {
    total->marks.infinities |= $_split(a * b).significand == 1ULL << 52 ? 1 << negative : 3;
    return;
  }
  product[0] = (unsigned)carry;
  carry = (carry >> 32) + x0 * y1 + x1 * y0;
  product[1] = (unsigned)carry;
  carry = (carry >> 32) + x1 * y1;
  product[2] = (unsigned)carry;
  product[3] = (unsigned)(carry >> 32);
  length = $_length(product, 4);
  total->marks.any_positive |= !negative;
  total->marks.exceeded |= length > 0 && length + exponent > bound;
  carry = (unsigned)negative;
  for (i = 0; i < count; i++) {
    unsigned piece = $_bits(product, 4, 32 * i + total->lsb - exponent);
    carry += (unsigned long long)total->word[i] + (negative ? ~piece : piece);
    total->word[i] = (unsigned)carry;
    carry >>= 32;
  }
  top = $_bits(total->word, count, sign_bit) & 3;
  total->marks.exceeded |= top == 1 || top == 2;
}

$_function void $_start($_total *total, int msb, int lsb, double initial) {
  int i;
  total->msb = msb;
  total->lsb = lsb;
  total->marks.infinities = total->marks.any_positive = total->marks.exceeded = 0;
  for (i = 0; i < $_words; i++) total->word[i] = 0;
  $_add(total, msb, 0, initial, 1);
}

/* The total, rounded toward zero. */
$_function unsigned long long $_code(const $_total *total, int precision, int least, int width) {
  int count = (total->msb - total->lsb + 1) / 32 + 1, negative = (int)(total->word[count - 1] >> 31), last, i;
  unsigned magnitude[$_words] = {0};
  unsigned long long carry = (unsigned)negative, kept;
  for (i = 0; i < count; i++) {
    carry += negative ? ~total->word[i] : total->word[i];
    magnitude[i] = (unsigned)carry;
    carry >>= 32;
  }
  last = $_length(magnitude, count) + total->lsb - precision;
  if (last < least) last = least;
  kept = (unsigned long long)$_bits(magnitude, count, last - total->lsb + 32) << 32;
  kept |= $_bits(magnitude, count, last - total->lsb);
  return $_pack(total->marks, negative, kept, last, precision, least, width);
}
`;

const VITIS = `
/* A total in units of 2^lsb, with one bit more than its window to show an overflow. */
template <int msb, int lsb> struct $_total {
  $_marks marks;
  ap_int<msb - lsb + 2> word;
};

/* An unrounded number: significand * 2^exponent, unless a flag is set. */
template <int precision> struct $_real {
  ap_uint<precision> significand;
  int exponent;
  bool negative, infinite, nan;
};

template <int precision, int exponent_bits, typename Code> $_real<precision> $_unpack(Code code) {
  const int top = (1 << exponent_bits) - 1;
  const Code hidden = (Code)1 << (precision - 1), fraction = code & (hidden - 1);
  int field = (int)(code >> (precision - 1)) & top;
  $_real<precision> real;
  real.significand = field ? hidden | fraction : fraction;
  real.exponent = (field ? field : 1) - top / 2 - (precision - 1);
  real.negative = code >> (precision - 1 + exponent_bits);
  real.infinite = field == top;
  real.nan = field == top && fraction != 0;
  return real;
}

$_function $_real<24> $_term(float value) {
  union { float number; unsigned code; } pun;
  pun.number = value;
  return $_unpack<24, 8>(pun.code);
}

$_function $_real<53> $_term(double value) {
  union { double number; unsigned long long code; } pun;
  pun.number = value;
  return $_unpack<53, 11>(pun.code);
}

/* The exact product, as wide as its two factors together. */
template <int p, int q> $_real<p + q> $_product($_real<p> a, $_real<q> b) {
  $_real<p + q> product;
  product.significand = a.significand * b.significand;
  product.exponent = a.exponent + b.exponent;
  product.negative = a.negative != b.negative;
  product.infinite = a.infinite || b.infinite;
  product.nan = a.nan || b.nan || (product.infinite && (a.significand.iszero() || b.significand.iszero()));
  return product;
}

static constexpr int $_length(int number) { return number ? 1 + $_length(number / 2) : 0; }

/* Adds or subtracts a term, its magnitude truncated at 2^lsb. It must be below 2^bound, so the shifter
   spans only the bits under that. Nothing but the last addition depends on the total. */
template <int bound, int msb, int lsb, int precision>
void $_add($_total<msb, lsb> *total, bool subtract, $_real<precision> term) {
#pragma HLS INLINE
  const int span = bound - lsb, width = msb - lsb + 2;
  bool negative = subtract != term.negative;
  int distance = bound - term.exponent;
  ap_uint<precision + span> placed = term.significand;
  placed <<= span;
  if (distance >= precision + span) placed = 0;
  else if (distance > 0) placed >>= ap_uint<$_length(precision + span)>(distance);
  ap_uint<span> magnitude = placed;
  ap_int<width> addend = magnitude;
  if (negative) addend = -addend;
  total->word += addend;

  placed >>= span;
  total->marks.infinities |= term.nan ? 3 : term.infinite << negative;
  total->marks.any_positive |= !negative;
  total->marks.exceeded |= !placed.iszero() || total->word.test(width - 1) != total->word.test(width - 2);
}

template <int msb, int lsb, typename Float> void $_start($_total<msb, lsb> *total, Float initial) {
  total->marks = $_marks();
  total->word = 0;
  $_add<msb>(total, false, $_term(initial));
}

/* The total, rounded toward zero. */
template <int msb, int lsb>
unsigned long long $_code(const $_total<msb, lsb> *total, int precision, int least, int width) {
  const int size = msb - lsb + 2 + 64;
  int negative = total->word.test(msb - lsb + 1);
  ap_int<size> value = total->word;
  if (negative) value = -value;
  ap_uint<size> magnitude = value;
  int last = size - magnitude.countLeadingZeros() + lsb - precision;
  if (last < least) last = least;
  if (last - lsb >= size) magnitude = 0;
  else if (last < lsb) magnitude <<= lsb - last;
  else magnitude >>= last - lsb;
  return $_pack(total->marks, negative, magnitude.to_uint64(), last, precision, least, width);
}
`;

/** The header refuses wider integers, unless it is told of them first. */
const USUAL_AP_INT_MAX_W = 1024;
const WIDEST_PRODUCT = 106;

function vitisHeader(widest: number): string {
  const bits = widest + WIDEST_PRODUCT;
  const limit = `#ifndef AP_INT_MAX_W\n#define AP_INT_MAX_W ${bits}\n#endif\n`;
  return `${bits > USUAL_AP_INT_MAX_W ? limit : ''}#include <ap_int.h>\n`;
}

/** The code that goes before the user's. `widest` is the most bits that any window has. */
export function runtime(dialect: Dialect, prefix: string, widest: number): string {
  const opening = '/* Fixed-point accumulation for the FPacc loops below, written by accumulus hls. */\n';
  const needs =
    dialect === 'vitis' ? vitisHeader(widest) : `enum { $_words = ${Math.floor(widest / 32) + 1} };\n`;
  const text = `${opening}${needs}${SHARED}${dialect === 'vitis' ? VITIS : PLAIN}\n/* End of the generated code. */\n\n`;
  return text.replaceAll('$', prefix);
}
