# C is the sample covariance of the columns of X.
.equ ROWS, 4
.equ COLUMNS, 4
.equ WORDS, 1024
.equ BITS, 32

.array ROWS, COLUMNS, WORDS
.precision BITS
.kernel covariance, X.rows, X.columns
