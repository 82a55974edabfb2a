/** C for values that no integer type holds: arrays of 32-bit words, the lowest first. */
export const HELPERS = {
  copy: `static void copy(uint32_t *to, const uint32_t *from, int words) {
  for (int i = 0; i < words; i++) to[i] = from[i];
}`,
  extract: `static void extract(uint32_t *to, int words, const uint32_t *from, int from_words, int low) {
  for (int i = 0, at = low / 32; i < words; i++, at++) {
    const uint64_t upper = at + 1 < from_words ? from[at + 1] : 0;
    to[i] = (uint32_t)((upper << 32 | from[at]) >> low % 32);
  }
}`,
  insert: `static void insert(uint32_t *to, int words, const uint32_t *from, int from_words, int low) {
  for (int i = 0, at = low / 32; i < from_words; i++, at++) {
    const uint64_t moved = (uint64_t)from[i] << low % 32;
    to[at] |= (uint32_t)moved;
    if (at + 1 < words) to[at + 1] |= (uint32_t)(moved >> 32);
  }
}`,
  add: `static void add(uint32_t *to, int words, const uint32_t *a, const uint32_t *b, uint32_t flip, uint64_t carry) {
  for (int i = 0; i < words; i++, carry >>= 32) {
    carry += (uint64_t)a[i] + (b[i] ^ flip);
    to[i] = (uint32_t)carry;
  }
}`,
  multiply: `static void multiply(uint32_t *to, int words, const uint32_t *a, int a_words, const uint32_t *b, int b_words) {
  for (int i = 0; i < a_words; i++) {
    uint64_t carry = 0;
    for (int j = 0; i + j < words; j++, carry >>= 32) {
      carry += (uint64_t)a[i] * (j < b_words ? b[j] : 0) + to[i + j];
      to[i + j] = (uint32_t)carry;
    }
  }
}`,
  compare: `static int compare(const uint32_t *a, const uint32_t *b, int words) {
  while (words--)
    if (a[words] != b[words]) return a[words] < b[words] ? -1 : 1;
  return 0;
}`,
  count_ones: `static int count_ones(const uint32_t *a, int words) {
  int count = 0;
  while (words--)
    for (uint32_t rest = a[words]; rest; rest &= rest - 1) count++;
  return count;
}`,
  is_odd: `static uint64_t is_odd(uint64_t a) {
  for (int step = 32; step; step /= 2) a ^= a >> step;
  return a & 1;
}`,
};

export type Helper = keyof typeof HELPERS;
