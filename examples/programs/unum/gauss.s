# Gaussian elimination with partial pivoting for A result = b, on scalars. A and b are doubles. The
# rows of [A b] become unums in slots of MBB bytes.
#   accumulus run gauss.s --machine unum --set N=48 --set MBB=68 --load A=A.mtx --load b=b.csv

        .equ MBB, 12                    # the bytes of a unum, up to 68
        .equ FSS, 6 + (MBB + 115) / 128 + (MBB + 107) / 128 + (MBB + 91) / 128  # grows past 12, 20 and 36
        .equ WGP, (MBB - 5) / 8         # the chunks of a register, less one
        .equ N, 4                       # at least 4
        .equ ROW, MBB * (N + 1)

# s0 is the pivot, s1 the end of its row, s2 the bytes of a row, and s3 the end of all. g31 stays zero.
        .text
_start: li      t0, (1 << 24) | (4 << 21) | (FSS << 17) | (WGP << 7) | MBB
        susr    t0                      # to nearest, in the environment (4, FSS)
        mv      s11, ra
        li      s2, ROW
        la      s3, rows + ROW * N
        la      a0, A
        la      a1, b
        la      a2, rows
1:      li      t1, N
2:      ld      t0, 0(a0)
        fcvt.d.g g0, t0
        stul    g0, a2
        addi    a0, a0, 8
        addi    a2, a2, MBB
        addi    t1, t1, -1
        bnez    t1, 2b
        ld      t0, 0(a1)
        fcvt.d.g g0, t0
        stul    g0, a2
        addi    a1, a1, 8
        addi    a2, a2, MBB
        bne     a2, s3, 1b

        la      s0, rows
        add     s1, s0, s2
column: mov.g.g g2, g31                 # find the largest magnitude from the pivot down
        mv      a0, s0
        li      a1, 0
1:      ldgu    g0, a0
        gcmp.lt t0, g0, g31
        beqz    t0, 2f
        gsub    g0, g31, g0
2:      gcmp.gt t0, g0, g2
        beqz    t0, 3f
        mov.g.g g2, g0
        mv      a1, a0
3:      add     a0, a0, s2
        bltu    a0, s3, 1b
        beqz    a1, singular
        beq     a1, s0, 2f
        mv      a0, s0                  # exchange the rows
1:      ldgu    g0, a0
        ldgu    g1, a1
        stul    g0, a1
        stul    g1, a0
        addi    a0, a0, MBB
        addi    a1, a1, MBB
        bne     a0, s1, 1b
2:      ldgu    g1, s0
        call    invert
        beq     s1, s3, solve
        gsub    g10, g31, g0
        add     a2, s0, s2
below:  ldgu    g3, a2                  # add -a / pivot times the pivot's row
        gmul    g3, g3, g10
        addi    a0, s0, MBB
        addi    a1, a2, MBB
1:      ldgu    g0, a0
        ldgu    g1, a1
        gmul    g0, g0, g3
        gadd    g1, g1, g0
        stul    g1, a1
        addi    a0, a0, MBB
        addi    a1, a1, MBB
        bne     a0, s1, 1b
        add     a2, a2, s2
        bltu    a2, s3, below
        add     s0, s0, s2
        addi    s0, s0, MBB
        add     s1, s1, s2
        j       column

solve:  la      s4, result + MBB * (N - 1)
        la      s5, rows
1:      addi    a0, s1, -MBB            # from the last row up; g0 is the reciprocal of its pivot
        mv      a1, s4
        ldgu    g3, a0
2:      addi    a0, a0, -MBB
        beq     a0, s0, 3f
        ldgu    g1, a0
        ldgu    g2, a1
        gmul    g1, g1, g2
        gsub    g3, g3, g1
        addi    a1, a1, -MBB
        j       2b
3:      gmul    g3, g3, g0
        stul    g3, a1
        beq     s0, s5, done
        sub     s0, s0, s2
        addi    s0, s0, -MBB
        sub     s1, s1, s2
        ldgu    g1, s0
        call    invert
        j       1b
done:   jr      s11

singular:
        li      a0, 1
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
A:      .double 1, 3, -1, 0
        .double 4, 1, 0, 0.5
        .double 0.5, 0, 2, 6
        .double 0, -1, 5, 2
        .zero   8 * (N * N - 16)
b:      .double 1, 1, 1, 1
        .zero   8 * (N - 4)
result: .unum   4, FSS, MBB
        .zero   MBB * N
rows:   .zero   ROW * N
