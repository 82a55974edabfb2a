# Jacobi's iteration x = x + (b - A x) / diagonal for A result = b, with A diagonally dominant. A and b stay
# doubles. It stops when the residual r has r . r < tolerance^2, and s0 then counts the iterations.
#   accumulus run jacobi.s --machine unum --set N=40 --load A=A.mtx --load b=b.csv --load tolerance=t.csv --print s0

        .equ MBB, 12                    # the bytes of a unum, up to 68
        .equ FSS, 6 + (MBB + 115) / 128 + (MBB + 107) / 128 + (MBB + 91) / 128  # grows past 12, 20 and 36
        .equ WGP, (MBB - 5) / 8         # the chunks of a register, less one
        .equ N, 4                       # at least 4
        .equ ITERATIONS, 1000           # it exits with 1 after so many

# g10 is tolerance^2, g11 is r . r, and g31 stays zero.
        .text
_start: li      t0, (1 << 24) | (4 << 21) | (FSS << 17) | (WGP << 7) | MBB
        susr    t0                      # to nearest, in the environment (4, FSS)
        ld      t0, tolerance
        fcvt.d.g g10, t0
        gmul    g10, g10, g10
        la      s1, result + MBB * N
        la      a0, A
        la      a1, result
        la      a2, scales
        li      a3, 8 * (N + 1)
1:      ld      t0, 0(a0)
        fcvt.d.g g1, t0
        call    invert
        stul    g0, a2
        stul    g31, a1
        add     a0, a0, a3
        addi    a1, a1, MBB
        addi    a2, a2, MBB
        bne     a1, s1, 1b
        li      s0, 0

iterate:
        la      a0, A                   # r = b - A x
        la      a2, r
        la      a3, b
        li      t1, N
        mov.g.g g11, g31
1:      ld      t0, 0(a3)
        fcvt.d.g g0, t0
        la      a1, result
2:      ld      t0, 0(a0)
        fcvt.d.g g1, t0
        ldgu    g2, a1
        gmul    g1, g1, g2
        gsub    g0, g0, g1
        addi    a0, a0, 8
        addi    a1, a1, MBB
        bne     a1, s1, 2b
        stul    g0, a2
        gmul    g0, g0, g0
        gadd    g11, g11, g0
        addi    a2, a2, MBB
        addi    a3, a3, 8
        addi    t1, t1, -1
        bnez    t1, 1b
        gcmp.lt t0, g11, g10
        li      t1, ITERATIONS
        bnez    t0, done
        beq     s0, t1, done

        la      a0, r
        la      a1, result
        la      a2, scales
1:      ldgu    g0, a0
        ldgu    g1, a1
        ldgu    g2, a2
        gmul    g0, g0, g2
        gadd    g1, g1, g0
        stul    g1, a1
        addi    a0, a0, MBB
        addi    a1, a1, MBB
        addi    a2, a2, MBB
        bne     a1, s1, 1b
        addi    s0, s0, 1
        j       iterate
done:   seqz    a0, t0
        li      a7, 93
        ecall

# g0 = 1 / g1 by Newton's iteration, as there is no divider. It uses g4, g5, t0 and t1.
invert: li      t0, 0x3980
        fcvt.h.g g0, t0                 # the seed is 0.6875 with the sign of g1, over its power of two
        mov.g.x t0, g1[0]
        li      t1, 0x3ffff
        xor     t0, t0, t1
        li      t1, 0x203ffff
        and     t0, t0, t1
        mov.x.g g0[0], t0
        li      t0, 0x4000
        fcvt.h.g g5, t0                 # 2
        li      t0, 5                   # the bits that are right, in quarters
        li      t1, 256 * (WGP + 1)
1:      gmul    g4, g1, g0
        gsub    g4, g5, g4
        gmul    g0, g0, g4
        slli    t0, t0, 1
        blt     t0, t1, 1b
        ret

        .data
tolerance: .double 0.1
A:      .double 4, 1, 0, 0.5
        .double 1, 3, -1, 0
        .double 0, -1, 5, 2
        .double 0.5, 0, 2, 6
        .zero   8 * (N * N - 16)
b:      .double 1, 1, 1, 1
        .zero   8 * (N - 4)
result: .unum   4, FSS, MBB
        .zero   MBB * N
r:      .zero   MBB * N
scales: .zero   MBB * N
