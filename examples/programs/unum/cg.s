# Conjugate gradients for A result = b, with A symmetric and positive definite. A and b stay doubles. It
# stops when the recurrence gives r . r < tolerance^2, and s0 then counts the iterations.
#   accumulus run cg.s --machine unum --set N=48 --load A=A.mtx --load b=b.csv --print s0

        .equ MBB, 12                    # the bytes of a unum, up to 68
        .equ FSS, 6 + (MBB + 115) / 128 + (MBB + 107) / 128 + (MBB + 91) / 128  # grows past 12, 20 and 36
        .equ WGP, (MBB - 5) / 8         # the chunks of a register, less one
        .equ N, 4                       # at least 4
        .equ ITERATIONS, 20 * N         # it exits with 1 after so many

# g10 is tolerance^2, g11 is r . r, g12 is alpha or beta, and g31 stays zero.
        .text
_start: li      t0, (1 << 24) | (4 << 21) | (FSS << 17) | (WGP << 7) | MBB
        susr    t0                      # to nearest, in the environment (4, FSS)
        ld      t0, tolerance
        fcvt.d.g g10, t0
        gmul    g10, g10, g10
        la      s1, result
        la      s2, r
        la      s3, p
        la      s4, q
        li      s5, MBB * N

        la      a0, b                   # x = 0, and r = p = b
        li      t1, 0
1:      ld      t0, 0(a0)
        fcvt.d.g g0, t0
        add     a1, s1, t1
        stul    g31, a1
        add     a1, s2, t1
        stul    g0, a1
        add     a1, s3, t1
        stul    g0, a1
        gmul    g0, g0, g0
        gadd    g11, g11, g0
        addi    a0, a0, 8
        addi    t1, t1, MBB
        bne     t1, s5, 1b
        li      s0, 0

iterate:
        gcmp.lt t0, g11, g10
        li      t1, ITERATIONS
        bnez    t0, done
        beq     s0, t1, done
        call    multiply                # q = A p
        mv      a0, s3
        mv      a1, s4
        call    dot
        call    invert
        gmul    g12, g11, g0            # alpha = (r . r) / (p . q)
        mv      a0, s3
        mv      a1, s1
        mv      a2, s1
        call    axpy                    # x = x + alpha p
        gsub    g12, g31, g12
        mv      a0, s4
        mv      a1, s2
        mv      a2, s2
        call    axpy                    # r = r - alpha q
        mov.g.g g1, g11
        call    invert
        mv      a0, s2
        mv      a1, s2
        call    dot
        mov.g.g g11, g1
        gmul    g12, g11, g0            # beta = the new r . r / the old
        mv      a0, s3
        mv      a1, s2
        mv      a2, s3
        call    axpy                    # p = r + beta p
        addi    s0, s0, 1
        j       iterate
done:   seqz    a0, t0
        li      a7, 93
        ecall

# g1 = the dot product of the vectors at a0 and a1
dot:    mov.g.g g1, g31
        add     t1, a0, s5
1:      ldgu    g2, a0
        ldgu    g3, a1
        gmul    g2, g2, g3
        gadd    g1, g1, g2
        addi    a0, a0, MBB
        addi    a1, a1, MBB
        bne     a0, t1, 1b
        ret

# The vector at a2 = g12 times that at a0, plus that at a1
axpy:   add     t1, a0, s5
1:      ldgu    g2, a0
        ldgu    g3, a1
        gmul    g2, g12, g2
        gadd    g2, g3, g2
        stul    g2, a2
        addi    a0, a0, MBB
        addi    a1, a1, MBB
        addi    a2, a2, MBB
        bne     a0, t1, 1b
        ret

# q = A p
multiply:
        la      a0, A
        mv      a2, s4
        add     t1, s3, s5
        add     t2, s4, s5
1:      mov.g.g g1, g31
        mv      a1, s3
2:      ld      t0, 0(a0)
        fcvt.d.g g2, t0
        ldgu    g3, a1
        gmul    g2, g2, g3
        gadd    g1, g1, g2
        addi    a0, a0, 8
        addi    a1, a1, MBB
        bne     a1, t1, 2b
        stul    g1, a2
        addi    a2, a2, MBB
        bne     a2, t2, 1b
        ret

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
tolerance: .double 1e-6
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
p:      .zero   MBB * N
q:      .zero   MBB * N
