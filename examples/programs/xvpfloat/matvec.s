# result = A x, for a matrix of doubles and vectors of BIS bits. It takes four rows at a time, and no
# instruction waits for the one before: each pass adds the products of the last column, multiplies this
# one, and loads the next. The stride of efp1 is a row, so index 1 is the entry below.
#   accumulus run matvec.s --machine xvpfloat --set N=64 --load A=A.npy --load x=x.npy

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ WP, LONGEST / 2
        .equ BIS, WP + 12
        .equ BYTES, (BIS + 7) / 8
        .equ N, 4                       # at least 4

# p0 to p3 are the sums, p4 to p7 the products, and p8 to p11 a column. p12 and p13 both hold its x, so
# that each is loaded half a pass before it is needed. p31 stays zero.
        .text
_start: li      t0, WP - 1
        pser    ec0, t0
        li      t0, (BIS - 1) | (10 << 24)      # ES = 11
        pser    evp0, t0
        li      t0, N - 1
        pser    efp1, t0
        la      s0, A
        la      s1, x
        la      s2, result
        la      a3, x + BYTES * N
        li      a4, 8 * N
        li      a5, BYTES
        li      a6, N - 4               # the first of the four rows

rows:   mul     a0, a6, a4
        add     a0, a0, s0
        ple     p12, evp0, s1
        ple     p13, evp0, s1
        pld     p8, efp1, a0
        pld     p9, efp1, a0, #1
        pld     p10, efp1, a0, #2
        pld     p11, efp1, a0, #3
        mv      a1, s1
        pmv.p.p p0, p31
        pmv.p.p p1, p31
        pmv.p.p p2, p31
        pmv.p.p p3, p31
        pmv.p.p p4, p31
        pmv.p.p p5, p31
        pmv.p.p p6, p31
        pmv.p.p p7, p31

column: addi    a0, a0, 8               # the last pass loads a column that is never used
        padd    p0, p0, p4, ec0
        pmul    p4, p8, p12, ec0
        pld     p8, efp1, a0
        padd    p1, p1, p5, ec0
        pmul    p5, p9, p12, ec0
        ple     p12, evp0, a1, #1
        pld     p9, efp1, a0, #1
        padd    p2, p2, p6, ec0
        pmul    p6, p10, p13, ec0
        pld     p10, efp1, a0, #2
        padd    p3, p3, p7, ec0
        pmul    p7, p11, p13, ec0
        ple     p13, evp0, a1, #1
        pld     p11, efp1, a0, #3
        addi    a1, a1, BYTES
        bne     a1, a3, column

        padd    p0, p0, p4, ec0
        padd    p1, p1, p5, ec0
        padd    p2, p2, p6, ec0
        padd    p3, p3, p7, ec0
        mul     a2, a6, a5
        add     a2, a2, s2
        pse     p0, evp0, a2
        pse     p1, evp0, a2, #1
        pse     p2, evp0, a2, #2
        pse     p3, evp0, a2, #3
        beqz    a6, done
        addi    a6, a6, -4
        bgez    a6, rows
        li      a6, 0                   # fewer than four are left, so some are done twice
        j       rows
done:   ret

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
