# updated = w − rate Xᵀ (X w − y): one step of least squares, on a batch with a sample in each row of X.
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel gradient, X.rows, X.columns
