# The dot product of two vectors of doubles, which doubles alone would get wrong.
#   accumulus run dot.s --machine xvpfloat --set N=1000 --load x=x.csv --load y=y.csv

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ WP, LONGEST / 2            # fraction bits in arithmetic
        .equ N, 4                       # at least 4

        .text
_start: li      t0, WP - 1
        pser    ec0, t0
        la      a0, x
        la      a1, y
        li      a2, N
term:   pld     p1, efp0, a0
        pld     p2, efp0, a1
        pmul    p1, p1, p2, ec0
        padd    p0, p0, p1, ec0         # registers start at zero
        addi    a0, a0, 8
        addi    a1, a1, 8
        addi    a2, a2, -1
        bnez    a2, term

        la      a0, result
        psd     p0, efp0, a0
        ret

        .data
x:      .double 1e20, 3, -1e20, 0.5
        .zero   8 * (N - 4)
y:      .double 1e10, 0.25, 1e10, 5
        .zero   8 * (N - 4)
result: .double 0
