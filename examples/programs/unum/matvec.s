# result = A x on scalars. It first packs A into unums, each as short as its value allows, and then walks
# them with .next. a5 ends as the bytes that they take.
#   accumulus run matvec.s --machine unum --print result --print a5

        .equ LONGEST, 512               # the unit's longest mantissa
        .equ N, 4                       # at least 4
        .equ MBB, 10

        .text
_start: li      t0, (1 << 24) | (3 << 21) | (6 << 17) | (4 << 14) | (6 << 10) | (((LONGEST - 1) / 128) << 7) | MBB
        susr    t0                      # to nearest; vectors in (3, 6), and A in the secondary (4, 6)
        la      a0, A
        la      a5, packed
        li      t1, N * N
pack:   ld      t0, 0(a0)
        fcvt.d.g g1, t0
        stul.s.next a5, g1, a5
        addi    a0, a0, 8
        addi    t1, t1, -1
        bnez    t1, pack

        la      a0, packed
        sub     a5, a5, a0
        la      a2, result
        li      a3, N
row:    mov.g.g g0, g31                 # zero
        la      a1, x
        li      a4, N
column: ldgu.s.next a0, g1, a0
        ldgu    g2, a1
        gmul    g1, g1, g2
        gadd    g0, g0, g1
        addi    a1, a1, MBB
        addi    a4, a4, -1
        bnez    a4, column
        stul    g0, a2
        addi    a2, a2, MBB
        addi    a3, a3, -1
        bnez    a3, row
        ret

        .data
A:      .double 4, 1, 0, 0.5
        .double 1, 3, -1, 0
        .double 0, -1, 5, 2
        .double 0.5, 0, 2, 6
        .zero   8 * (N * N - 16)
x:      .unum   3, 6, MBB, 0.1, 0.2, 0.3, 0.4
        .zero   MBB * (N - 4)
result: .unum   3, 6, MBB
        .zero   MBB * N
packed: .zero   MBB * N * N
