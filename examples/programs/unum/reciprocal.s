# An interval that holds 1/3. Newton's iteration runs on scalars. One more step in interval mode gives
# the bound: with e = 1 - d r between -1/2 and 1/2, 1/d lies in r (1 + e + [0, 2] e^2).
#   accumulus run reciprocal.s --machine unum

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ FSS, 6                     # a unum has up to 2^FSS fraction bits
        .equ MBB, 68

        .text
_start: li      t0, (1 << 24) | (4 << 21) | (FSS << 17) | ((LONGEST / 64 - 1) << 7) | MBB
        susr    t0                      # to nearest, in the environment (4, FSS)
        ld      t0, divisor
        fcvt.d.g g1, t0
        ld      t0, seed
        fcvt.d.g g0, t0
        li      t0, 0x3c00
        fcvt.h.g g2, t0                 # 1
        gadd    g3, g2, g2              # 2

        li      t1, 7
step:   gmul    g4, g1, g0
        gsub    g4, g3, g4
        gmul    g0, g0, g4
        addi    t1, t1, -1
        bnez    t1, step

        srnd    zero                    # intervals
        gmul    g4, g1, g0
        gsub    g4, g2, g4              # e
        movrr   g5, g3                  # [0, 2]
        gmul    g5, g5, g4
        gmul    g5, g5, g4
        gadd    g5, g5, g4
        gadd    g5, g5, g2
        gmul    g0, g0, g5
        la      a0, result
        stub    g0, a0
        ret

        .data
divisor: .double 3
seed:   .double 0.3
result: .ubound 4, FSS, MBB, 0
