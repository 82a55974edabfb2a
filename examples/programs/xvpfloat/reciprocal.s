# 1 / divisor by Newton's iteration, r = r (2 - d r). Each step doubles the correct bits, so each can
# work at twice the precision of the one before.
#   accumulus run reciprocal.s --machine xvpfloat

        .equ LONGEST, 512               # the unit's longest mantissa

        .text
_start: la      a0, divisor
        pld     p1, efp0, a0            # d
        pld     p2, efp0, a0, #1        # 2
        pld     p0, efp0, a0, #2        # the seed is 0.7 with the sign of d, over its power of two
        pmv.psgn.x t0, p1
        pmv.x.psgn p0, t0
        pmv.pexp.x t0, p1
        not     t0, t0
        pmv.x.pexp p0, t0

        li      t1, 2                   # the precision of this step
        li      t2, LONGEST
        li      t3, 10
step:   slli    t1, t1, 1
        ble     t1, t2, 1f
        mv      t1, t2
1:      addi    t0, t1, -1
        pser    ec0, t0
        pmul    p3, p1, p0, ec0
        psub    p3, p2, p3, ec0
        pmul    p0, p0, p3, ec0
        addi    t3, t3, -1
        bnez    t3, step

        li      t0, (LONGEST - 1) | (10 << 24)  # BIS = LONGEST, ES = 11
        pser    evp0, t0
        la      a0, result
        pse     p0, evp0, a0
        ret

        .data
divisor: .double 3
constants: .double 2, 0.7
result: .vpfloat LONGEST, 11, 0
