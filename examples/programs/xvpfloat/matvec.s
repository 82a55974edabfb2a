# result = A x, for a matrix of doubles and vectors of BIS bits. It takes two rows at a time, whose sums
# do not wait for each other. The stride of efp1 is a row, so index 1 is the entry below.
#   accumulus run matvec.s --machine xvpfloat --set N=64 --load A=A.npy --load x=x.npy

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ WP, LONGEST / 2
        .equ BIS, WP + 12
        .equ BYTES, (BIS + 7) / 8
        .equ N, 4                       # even, and at least 4

        .text
_start: li      t0, WP - 1
        pser    ec0, t0
        li      t0, (BIS - 1) | (10 << 24)      # ES = 11
        pser    evp0, t0
        li      t0, N - 1
        pser    efp1, t0
        la      a0, A
        la      a2, result
        li      a3, N / 2
        li      a5, 8 * N
rows:   pmv.p.p p0, p31                 # zero
        pmv.p.p p1, p31
        la      a1, x
        li      a4, N
column: ple     p2, evp0, a1
        pld     p3, efp1, a0
        pld     p4, efp1, a0, #1
        pmul    p3, p3, p2, ec0
        pmul    p4, p4, p2, ec0
        padd    p0, p0, p3, ec0
        padd    p1, p1, p4, ec0
        addi    a0, a0, 8
        addi    a1, a1, BYTES
        addi    a4, a4, -1
        bnez    a4, column

        pse     p0, evp0, a2
        pse     p1, evp0, a2, #1
        add     a0, a0, a5
        addi    a2, a2, 2 * BYTES
        addi    a3, a3, -1
        bnez    a3, rows
        ret

        .data
A:      .double 4, 1, 0, 0.5
        .double 1, 3, -1, 0
        .double 0, -1, 5, 2
        .double 0.5, 0, 2, 6
        .zero   8 * (N * N - 16)
x:      .vpfloat BIS, 11, 0.1, 0.2, 0.3, 0.4
        .zero   BYTES * (N - 4)
result: .vpfloat BIS, 11
        .zero   BYTES * N
