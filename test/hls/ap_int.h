// Just enough of the interface of ap_int.h to run the generated code.
// With AP_TRACE, it prints the widths of each multiplier, adder and variable shifter that it runs.
#include <bitset>
#include <cstdio>

#ifndef AP_INT_MAX_W
#define AP_INT_MAX_W 1024
#endif

inline void ap_trace(const char *operation, int width, int other) {
#ifdef AP_TRACE
  std::printf("%s %d %d\n", operation, width, other);
#endif
  (void)operation, (void)width, (void)other;
}

template <int W, bool S> struct ap_base {
  static_assert(W > 0 && W <= AP_INT_MAX_W, "the width is out of range");
  std::bitset<W> v;
  ap_base(unsigned long long x = 0) : v(x) {}
  template <int V, bool T> ap_base(const ap_base<V, T> &o) {
    for (int i = 0; i < W; i++) v[i] = i < V ? o.v[i] : T && o.v[V - 1];
  }
  void add(std::bitset<W> other) {
    while (other.any()) {
      std::bitset<W> carries = (v & other) << 1;
      v ^= other;
      other = carries;
    }
  }
  void operator+=(const ap_base &o) { ap_trace("add", W, W); add(o.v); }
  ap_base<W + 1, true> operator-() const {
    ap_base<W + 1, true> opposite = *this;
    opposite.v.flip();
    opposite.add(1);
    return opposite;
  }
  void operator<<=(int n) { v <<= n; }
  void operator>>=(int n) { static_assert(!S, "only unsigned words shift right"); v >>= n; }
  template <int V> void operator>>=(const ap_base<V, false> &n) { ap_trace("shift", W, V); *this >>= (int)n.to_uint64(); }
  bool iszero() const { return v.none(); }
  bool test(int i) const { return v[i]; }
  unsigned long long to_uint64() const { return (v & std::bitset<W>(~0ULL)).to_ullong(); }
  int countLeadingZeros() const {
    int n = 0;
    while (n < W && !v[W - 1 - n]) n++;
    return n;
  }
};

template <int W, int V> ap_base<W + V, false> operator*(ap_base<W, false> a, ap_base<V, false> b) {
  ap_trace("multiply", W, V);
  ap_base<W + V, false> product = 0, wide = a;
  for (int i = 0; i < V; i++)
    if (b.v[i]) product.add(wide.v << i);
  return product;
}

template <int W> using ap_int = ap_base<W, true>;
template <int W> using ap_uint = ap_base<W, false>;
