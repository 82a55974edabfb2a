# An interval that holds the dot product of two vectors of ubounds.
#   accumulus run dot.s --machine unum --set N=1000 --load x=x.csv --load y=y.csv

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ N, 4                       # at least 4
        .equ MBB, 10                    # bytes for each end

        .text
_start: li      t0, (4 << 21) | (6 << 17) | (((LONGEST - 1) / 128) << 7) | MBB
        susr    t0                      # intervals, in the environment (4, 6)
        la      a0, x
        la      a1, y
        li      a2, N
term:   ldub    g1, a0
        ldub    g2, a1
        gmul    g1, g1, g2
        gadd    g0, g0, g1              # registers start at zero
        addi    a0, a0, 2 * MBB
        addi    a1, a1, 2 * MBB
        addi    a2, a2, -1
        bnez    a2, term

        la      a0, result
        stub    g0, a0
        ret

        .data
x:      .ubound 4, 6, MBB, 0.1, [2.99, 3.01], -7, 0.5
        .zero   2 * MBB * (N - 4)
y:      .ubound 4, 6, MBB, 10, 0.25, 0.3, 5
        .zero   2 * MBB * (N - 4)
result: .ubound 4, 6, MBB, 0
