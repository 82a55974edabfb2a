# D = alpha A B + beta C.
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel gemm, A.rows, A.columns, B.columns
