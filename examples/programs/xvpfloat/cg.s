# Conjugate gradients for A result = b, with A symmetric and positive definite. It rounds as
# `accumulus solve --method cg --precision BITS` does, and gives the same bits up to BITS = 250.
#   accumulus run cg.s --machine xvpfloat --set N=48 --set ITERATIONS=100 --load A=A.mtx --load b=b.csv

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ BITS, LONGEST / 4          # significant bits, the hidden one included
        .equ BIS, BITS + 18             # memory holds all of a register's exponent
        .equ BYTES, (BIS + 7) / 8
        .equ N, 4                       # at least 4
        .equ ITERATIONS, N

# p10 is rho, p11 is alpha or beta, and p31 stays zero.
        .text
_start: li      t0, BITS - 2
        pser    ec0, t0                 # ec1 keeps the longest mantissa
        li      t0, (BIS - 1) | (17 << 24)
        pser    evp0, t0
        la      s1, result
        la      s2, r
        la      s3, p
        la      s4, q

        la      a0, b                   # r = p = b
        mv      a1, s2
        mv      a2, s3
        li      t0, N
1:      pld     p0, efp0, a0
        pse     p0, evp0, a1
        pse     p0, evp0, a2
        addi    a0, a0, 8
        addi    a1, a1, BYTES
        addi    a2, a2, BYTES
        addi    t0, t0, -1
        bnez    t0, 1b
        mv      a0, s2
        mv      a1, s2
        call    dot
        pmv.p.p p10, p0
        li      s0, ITERATIONS

iterate:
        pcmp.eq t0, p10, p31
        bnez    t0, done
        call    multiply                # q = A p
        mv      a0, s3
        mv      a1, s4
        call    dot
        pmv.p.p p1, p0
        pmv.p.p p0, p10
        call    divide                  # alpha = rho / (p . q)
        mv      a0, s3
        mv      a1, s1
        mv      a2, s1
        call    axpy                    # x = x + alpha p
        psub    p11, p31, p11, ec0
        mv      a0, s4
        mv      a1, s2
        mv      a2, s2
        call    axpy                    # r = r - alpha q
        addi    s0, s0, -1
        beqz    s0, done
        mv      a0, s2
        mv      a1, s2
        call    dot
        pmv.p.p p1, p10
        pmv.p.p p10, p0
        call    divide                  # beta = the new rho / the old
        mv      a0, s3
        mv      a1, s2
        mv      a2, s3
        call    axpy                    # p = r + beta p
        j       iterate
done:   li      a0, 0
        li      a7, 93
        ecall

# p0 = the dot product of the vectors at a0 and a1
dot:    pmv.p.p p0, p31
        li      t0, N
1:      ple     p1, evp0, a0
        ple     p2, evp0, a1
        pmul    p1, p1, p2, ec0
        padd    p0, p0, p1, ec0
        addi    a0, a0, BYTES
        addi    a1, a1, BYTES
        addi    t0, t0, -1
        bnez    t0, 1b
        ret

# The vector at a2 = p11 times that at a0, plus that at a1
axpy:   li      t0, N
1:      ple     p1, evp0, a0
        ple     p2, evp0, a1
        pmul    p1, p11, p1, ec0
        padd    p1, p2, p1, ec0
        pse     p1, evp0, a2
        addi    a0, a0, BYTES
        addi    a1, a1, BYTES
        addi    a2, a2, BYTES
        addi    t0, t0, -1
        bnez    t0, 1b
        ret

# q = A p
multiply:
        la      a0, A
        mv      a2, s4
        li      t1, N
1:      pmv.p.p p0, p31
        mv      a1, s3
        li      t0, N
2:      pld     p1, efp0, a0
        ple     p2, evp0, a1
        pmul    p1, p1, p2, ec0
        padd    p0, p0, p1, ec0
        addi    a0, a0, 8
        addi    a1, a1, BYTES
        addi    t0, t0, -1
        bnez    t0, 2b
        pse     p0, evp0, a2
        addi    a2, a2, BYTES
        addi    t1, t1, -1
        bnez    t1, 1b
        ret

# p11 = p0 / p1. A quotient of BITS-bit numbers is never within 2^(-2 BITS - 1) of a tie, so a
# reciprocal of more than twice as many bits rounds correctly.
divide: la      a0, constants
        pld     p2, efp0, a0
        pld     p3, efp0, a0, #1        # the seed, as in reciprocal.s
        pmv.psgn.x t0, p1
        pmv.x.psgn p3, t0
        pmv.pexp.x t0, p1
        not     t0, t0
        pmv.x.pexp p3, t0
        li      t0, 1                   # the bits that are right
        li      t1, 2 * BITS + 8
1:      pmul    p4, p1, p3, ec1
        psub    p4, p2, p4, ec1
        pmul    p3, p3, p4, ec1
        slli    t0, t0, 1
        blt     t0, t1, 1b
        pmul    p11, p0, p3, ec0
        ret

        .data
constants: .double 2, 0.6875
A:      .double 4, 1, 0, 0.5
        .double 1, 3, -1, 0
        .double 0, -1, 5, 2
        .double 0.5, 0, 2, 6
        .zero   8 * (N * N - 16)
b:      .double 1, 1, 1, 1
        .zero   8 * (N - 4)
result: .vpfloat BIS, 18
        .zero   BYTES * N
r:      .vpfloat BIS, 18
        .zero   BYTES * N
p:      .vpfloat BIS, 18
        .zero   BYTES * N
q:      .vpfloat BIS, 18
        .zero   BYTES * N
