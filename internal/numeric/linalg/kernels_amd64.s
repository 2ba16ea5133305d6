//go:build !purego

#include "textflag.h"

// Adds the sum of each register's lanes to the four numbers at offset(DI).
#define ADD_TOTALS(A, B, C, D, offset) \
	VHADDPD    B, A, A          \
	VHADDPD    D, C, C          \
	VPERM2F128 $0x20, C, A, B   \
	VPERM2F128 $0x31, C, A, D   \
	VADDPD     D, B, B          \
	VADDPD     offset(DI), B, B \
	VMOVUPD    B, offset(DI)

// Adds four rows of a column times Y12, Y13 and Y14 to A, B and C.
#define ADD_PRODUCTS(column, A, B, C) \
	VMOVUPD     (column)(AX*8), Y15 \
	VFMADD231PD Y15, Y12, A         \
	VFMADD231PD Y15, Y13, B         \
	VFMADD231PD Y15, Y14, C

// func dot3x4AVX2(n int, v *[3][]float64, x *[4][]float64, sums *[3][4]float64)
TEXT ·dot3x4AVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ v+8(FP), AX
	MOVQ (AX), SI
	MOVQ 24(AX), BX
	MOVQ 48(AX), DX
	MOVQ x+16(FP), AX
	MOVQ (AX), R8
	MOVQ 24(AX), R9
	MOVQ 48(AX), R10
	MOVQ 72(AX), R11
	MOVQ sums+24(FP), DI
	XORQ AX, AX
	VZEROALL

loop:
	VMOVUPD (SI)(AX*8), Y12
	VMOVUPD (BX)(AX*8), Y13
	VMOVUPD (DX)(AX*8), Y14
	ADD_PRODUCTS(R8, Y0, Y4, Y8)
	ADD_PRODUCTS(R9, Y1, Y5, Y9)
	ADD_PRODUCTS(R10, Y2, Y6, Y10)
	ADD_PRODUCTS(R11, Y3, Y7, Y11)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop

	ADD_TOTALS(Y0, Y1, Y2, Y3, 0)
	ADD_TOTALS(Y4, Y5, Y6, Y7, 32)
	ADD_TOTALS(Y8, Y9, Y10, Y11, 64)
	VZEROUPPER
	RET

// func dot4AVX2(n int, v, a, b, c, d *float64, sums *[4]float64)
TEXT ·dot4AVX2(SB), NOSPLIT, $0-56
	MOVQ   n+0(FP), CX
	MOVQ   v+8(FP), SI
	MOVQ   a+16(FP), R8
	MOVQ   b+24(FP), R9
	MOVQ   c+32(FP), R10
	MOVQ   d+40(FP), R11
	MOVQ   sums+48(FP), DI
	XORQ   AX, AX
	VZEROALL

	// Two accumulators for each column hide the latency of the multiply-add.
loop:
	VMOVUPD     (SI)(AX*8), Y8
	VMOVUPD     32(SI)(AX*8), Y9
	VFMADD231PD (R8)(AX*8), Y8, Y0
	VFMADD231PD (R9)(AX*8), Y8, Y1
	VFMADD231PD (R10)(AX*8), Y8, Y2
	VFMADD231PD (R11)(AX*8), Y8, Y3
	VFMADD231PD 32(R8)(AX*8), Y9, Y4
	VFMADD231PD 32(R9)(AX*8), Y9, Y5
	VFMADD231PD 32(R10)(AX*8), Y9, Y6
	VFMADD231PD 32(R11)(AX*8), Y9, Y7
	ADDQ        $8, AX
	CMPQ        AX, CX
	JLT         loop

	VADDPD Y4, Y0, Y0
	VADDPD Y5, Y1, Y1
	VADDPD Y6, Y2, Y2
	VADDPD Y7, Y3, Y3
	ADD_TOTALS(Y0, Y1, Y2, Y3, 0)
	VZEROUPPER
	RET

// func addScaled4AVX2(n int, dst, a, b, c, d *float64, weights *[4]float64)
TEXT ·addScaled4AVX2(SB), NOSPLIT, $0-56
	MOVQ         n+0(FP), CX
	MOVQ         dst+8(FP), DI
	MOVQ         a+16(FP), R8
	MOVQ         b+24(FP), R9
	MOVQ         c+32(FP), R10
	MOVQ         d+40(FP), R11
	MOVQ         weights+48(FP), SI
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	XORQ         AX, AX

loop:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JLT         loop
	VZEROUPPER
	RET

// func multiplyAVX2(n int, dst, a, b *float64)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-32
	MOVQ n+0(FP), CX
	MOVQ dst+8(FP), DI
	MOVQ a+16(FP), R8
	MOVQ b+24(FP), R9
	XORQ AX, AX

loop:
	VMOVUPD (R8)(AX*8), Y0
	VMULPD  (R9)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	CMPQ    AX, CX
	JLT     loop
	VZEROUPPER
	RET
