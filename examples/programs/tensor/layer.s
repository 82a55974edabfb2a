# C = A Bᵀ: a layer of a network, with a sample in each row of A and weights B shaped [out, in].
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel matmul_transposed, A.rows, A.columns, B.rows
