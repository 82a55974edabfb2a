/* The benchmarks of Uguen's report. Each prints its correct bits, against a long double reference.
 *
 *   cc reductions.c -o naive -lm && ./naive
 *   accumulus hls reductions.c -o windowed.c && cc windowed.c -o windowed -lm && ./windowed
 */
#include <math.h>
#include <stdio.h>

enum { TERMS = 130000, SIDE = 150, TAPS = 5 };

static float cosines[TERMS], shifted[TERMS], image[SIDE][SIDE];
static const float taps[TAPS][TAPS] = {{0, 0, -1}, {0, 0, -1}, {0, 0, 4}, {0, 0, -1}, {0, 0, -1}};

static float total(const float *x, int count) {
  float sum = 0;
#pragma FPacc VAR=sum MaxAcc=99995 epsilon=1e-15 MaxInput=1
  for (int i = 0; i < count; i++) sum += x[i];
  return sum;
}

static float products(const float *x, const float *y, int count) {
  float sum = 0;
#pragma FPacc VAR=sum MaxAcc=130000 epsilon=1e-15 MaxInput=1
  for (int i = 0; i < count; i++) sum += x[i] * y[i];
  return sum;
}

static float pixel(int top, int left) {
  float sum = 0;
#pragma FPacc VAR=sum MaxAcc=8 epsilon=1e-15 MaxInput=4
  for (int row = 0; row < TAPS; row++)
    for (int column = 0; column < TAPS; column++) sum += image[top + row][left + column] * taps[row][column];
  return sum;
}

/* Three statements, so the total may reach three times the count. */
static float neighbours(const float *x, const float *y, int count) {
  float sum = 0;
#pragma FPacc VAR=sum MaxAcc=300000 epsilon=1e-15 MaxInput=1
  for (int i = 1; i + 1 < count; i++) {
    sum += x[i] * y[i - 1];
    sum += x[i];
    sum += y[i + 1];
  }
  return sum;
}

static int correct_bits(float value, long double reference) {
  long double error = fabsl((value - reference) / reference);
  return error < 0x1p-24L ? 24 : (int)floorl(-log2l(error));
}

int main(void) {
  long double sum = 0, dot = 0, mixed = 0;
  int worst = 24;
  for (int i = 0; i < TERMS; i++) {
    cosines[i] = (float)cos(i);
    shifted[i] = (float)cos(i + 0.5);
    if (i < 99995) sum += cosines[i];
    dot += (long double)cosines[i] * shifted[i];
  }
  for (int i = 1; i + 1 < 100000; i++)
    mixed += (long double)cosines[i] * shifted[i - 1] + cosines[i] + shifted[i + 1];
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++) image[row][column] = cosines[row + column];
  for (int top = 0; top + TAPS <= SIDE; top++) {
    for (int left = 0; left + TAPS <= SIDE; left++) {
      long double reference = 0;
      for (int row = 0; row < TAPS; row++) reference += (long double)image[top + row][left + 2] * taps[row][2];
      int bits = correct_bits(pixel(top, left), reference);
      if (bits < worst) worst = bits;
    }
  }
  printf("sum %d\n", correct_bits(total(cosines, 99995), sum));
  printf("products %d\n", correct_bits(products(cosines, shifted, TERMS), dot));
  printf("filter %d\n", worst);
  printf("statements %d\n", correct_bits(neighbours(cosines, shifted, 100000), mixed));
  return 0;
}
