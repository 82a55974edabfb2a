# Y[i, j] = Σ F[u, v] X[i + u, j + v] for a 3 × 3 filter F, wherever it lies within X.
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel convolution, X.rows, X.columns
