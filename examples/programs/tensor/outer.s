# C = x yᵀ, each value rounded once.
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel outer, x.size, y.size
