# d = Σ (x − y)², on two elements: the first subtracts, and the second squares and sums.
.equ BITS, 16
.equ LANES, 64 / BITS
.equ WORDS, (x.size + LANES - 1) / LANES

.array 1, 2
.precision BITS
.input x, 1, x.size
.input y, 1, x.size
.output d, 1, 1
.place x, 0, 0, 0, words(WORDS, 0, LANES)
.place y, 0, 1, 0, words(WORDS, 0, LANES)
.place d, 0, 2, 0

.stream 0, in0
  walk 0, (WORDS, 1)
.stream 0, in1
  walk 0, (WORDS, 1)
.stream 0, out0
  walk 0

# One word in five cycles, to keep this short. The kernels overlap them.
.element 0, 0
  step 1, r0 = left, r1 = left
loop WORDS - 1
  step 1, q = r0 - r1, r0 = left, r1 = left, show r3
  step 3
  step 1, r3 = result
endloop
  step 1, q = r0 - r1, show r3
  step 3
  step 1, r3 = result
  step 1, show r3

.element 0, 1
  step 1, q = 0
  step 5
loop WORDS
  step 1, r3 = left
  step 1, q = q + r3 * r3
  step 3
endloop
  # A fold that a precision has no lanes for adds nothing.
  step 1, q = q + fold1
  step 1, q = q + fold2
  step 1, q = q + fold3
  step 3
  step 1, r6 = result
  step 1, store out0
