# 2/3 by Newton's iteration, r = r (2 - d r), as in the SMURF paper. The interval holds the last iterate;
# ../unum/reciprocal.s adds the bound that makes it hold the quotient.
#   accumulus run reciprocal.s --machine smurf --set FSS=8

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ FSS, 6                     # a unum has up to 2^FSS fraction bits

        .text
_start: li      t0, (4 << 21) | (FSS << 17) | ((LONGEST / 64 - 1) << 7)
        susr    t0
        la      a0, divisor
        ldu     g1, a0
        la      a0, seed
        ldu     g0, a0
        la      a0, two
        ldu     g2, a0

        li      t1, 7
step:   gmul    g3, g1, g0
        gsub    g3, g2, g3
        gmul    g0, g0, g3
        addi    t1, t1, -1
        bnez    t1, step

        gmul    g0, g2, g0
        la      a0, result
        stub    g0, a0
        ret

        .data
divisor: .unum  4, FSS, 68, 3
seed:   .unum   4, FSS, 68, 0.33333
two:    .unum   4, FSS, 68, 2
result: .ubound 4, FSS, 68, 0
