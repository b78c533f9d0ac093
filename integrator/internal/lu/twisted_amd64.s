//go:build !purego

#include "textflag.h"
#include "../vec/ftz_amd64.h"

// A twistedRow is 96 bytes: inverse at 0, outer at 32 and inner at 64. In both
// directions SI and DI are the top row and its unknowns, and R8 and R9 the bottom's.

// SUBTRACT sets PREV to X2 minus the block at OFFSET in ROW times PREV, and stores it.
#define SUBTRACT(OFFSET, ROW, UNKNOWNS, PREV) \
	VPERMILPD    $1, PREV, X3                \
	VFNMADD132PD OFFSET(ROW), X2, PREV       \
	VFNMADD231PD (OFFSET+16)(ROW), X3, PREV \
	VMOVUPD      PREV, (UNKNOWNS)

#define INWARD(ROW, UNKNOWNS, PREV) \
	VMOVUPD     (UNKNOWNS), X2  \
	VPERMILPD   $1, X2, X3      \
	VMULPD      (ROW), X2, X2   \
	VFMADD231PD 16(ROW), X3, X2 \
	SUBTRACT(32, ROW, UNKNOWNS, PREV)

// ENDS points R8 and R9 at the last row, given their number in BX.
#define ENDS \
	DECQ   BX          \
	IMUL3Q $96, BX, R8 \
	ADDQ   SI, R8      \
	SHLQ   $4, BX      \
	LEAQ   (DI)(BX*1), R9

// func inwardAVX2(rows []twistedRow, x []float64, count int)
TEXT ·inwardAVX2(SB), NOSPLIT, $8-56
	FLUSH_SUBNORMALS
	MOVQ   rows_base+0(FP), SI
	MOVQ   rows_len+8(FP), BX
	MOVQ   x_base+24(FP), DI
	MOVQ   count+48(FP), CX
	ENDS
	VXORPD X0, X0, X0
	VXORPD X1, X1, X1
	JMP    test

loop:
	INWARD(SI, DI, X0)
	INWARD(R8, R9, X1)
	ADDQ $96, SI
	ADDQ $16, DI
	SUBQ $96, R8
	SUBQ $16, R9

test:
	DECQ CX
	JGE  loop
	RESTORE_MODE
	RET

// func outwardAVX2(rows []twistedRow, x []float64, count int)
TEXT ·outwardAVX2(SB), NOSPLIT, $8-56
	FLUSH_SUBNORMALS
	MOVQ    rows_base+0(FP), SI
	MOVQ    rows_len+8(FP), BX
	MOVQ    x_base+24(FP), DI
	MOVQ    count+48(FP), CX
	ENDS
	IMUL3Q  $96, CX, AX
	ADDQ    AX, SI
	SUBQ    AX, R8
	IMUL3Q  $16, CX, AX
	ADDQ    AX, DI
	SUBQ    AX, R9
	VMOVUPD (DI), X0
	VMOVUPD (R9), X1
	JMP     test

loop:
	SUBQ    $96, SI
	SUBQ    $16, DI
	ADDQ    $96, R8
	ADDQ    $16, R9
	VMOVUPD (DI), X2
	SUBTRACT(64, SI, DI, X0)
	VMOVUPD (R9), X2
	SUBTRACT(64, R8, R9, X1)

test:
	DECQ CX
	JGE  loop
	RESTORE_MODE
	RET

// While factoring, a register holds the top row's pair in its low half and the
// bottom row's in its high half. A block is two registers, D and O: its
// diagonal and the rest.

#define LOAD_HALVES(LOW, HIGH, X, Y) \
	VMOVUPD     LOW, X \
	VINSERTF128 $1, HIGH, Y, Y

// LOAD_BLOCKS reads the blocks at offsets TOP and BOTTOM in the matrix rows at R10 and R11.
#define LOAD_BLOCKS(TOP, BOTTOM, D, O) \
	LOAD_HALVES(TOP(R10), BOTTOM(R11), X14, Y14)           \
	LOAD_HALVES((TOP+48)(R10), (BOTTOM+48)(R11), X15, Y15) \
	VBLENDPD $10, Y15, Y14, D                              \
	VSHUFPD  $5, Y15, Y14, O

// TIMES sets the block D, O to the product of LD, LO and RD, RO, which may be itself.
#define TIMES(LD, LO, RD, RO, D, O) \
	VPERMILPD   $5, RO, Y14 \
	VPERMILPD   $5, RD, Y15 \
	VMULPD      LD, RD, D   \
	VMULPD      LD, RO, O   \
	VFMADD231PD LO, Y14, D  \
	VFMADD231PD LO, Y15, O

// STORE_BLOCKS writes the blocks at OFFSET in the two twistedRows.
#define STORE_BLOCKS(D, O, OFFSET) \
	VPERM2F128 $0x20, O, D, Y14 \
	VPERM2F128 $0x31, O, D, Y15 \
	VMOVUPD    Y14, OFFSET(SI)  \
	VMOVUPD    Y15, OFFSET(R8)

// func factorEndsAVX2(rows []twistedRow, data, scale []float64, count int, limit float64) bool
// A block row of the matrix is 96 bytes too. DI and R9 are the rows' scales.
TEXT ·factorEndsAVX2(SB), NOSPLIT, $8-89
	FLUSH_SUBNORMALS
	MOVQ         rows_base+0(FP), SI
	MOVQ         rows_len+8(FP), BX
	MOVQ         data_base+24(FP), R10
	MOVQ         scale_base+48(FP), DI
	MOVQ         count+72(FP), CX
	ENDS
	LEAQ         (R10)(R8*1), R11
	SUBQ         SI, R11
	VBROADCASTSD limit+80(FP), Y13
	MOVQ         $0x3ff0000000000000, AX // 1.0
	VMOVQ        AX, X12
	VBROADCASTSD X12, Y12
	VPCMPEQQ     Y10, Y10, Y10           // all within the limit so far
	VPSRLQ       $1, Y10, Y11            // every bit but the sign
	VXORPD       Y0, Y0, Y0              // the last inner blocks
	VXORPD       Y1, Y1, Y1
	JMP          test

loop:
	LOAD_BLOCKS(0, 32, Y2, Y3)  // outer
	LOAD_BLOCKS(16, 16, Y4, Y5) // diagonal

	// Scaling the pivot's rows by Y6 keeps its determinant in range.
	VANDPD Y11, Y4, Y6
	VANDPD Y11, Y5, Y7
	VADDPD Y7, Y6, Y6
	VDIVPD Y6, Y12, Y6
	TIMES(Y2, Y3, Y0, Y1, Y0, Y1)
	VSUBPD Y0, Y4, Y4
	VSUBPD Y5, Y1, Y5 // negated, as Cramer's rule wants it
	VMULPD Y6, Y4, Y4
	VMULPD Y6, Y5, Y5

	// Invert it, and undo the scaling.
	VPERMILPD    $5, Y4, Y7
	VPERMILPD    $5, Y5, Y8
	VMULPD       Y7, Y4, Y9
	VFNMADD231PD Y8, Y5, Y9
	VDIVPD       Y9, Y12, Y9
	VPERMILPD    $5, Y6, Y8
	VMULPD       Y9, Y7, Y4
	VMULPD       Y9, Y5, Y5
	VMULPD       Y6, Y4, Y4
	VMULPD       Y8, Y5, Y5

	LOAD_BLOCKS(32, 0, Y6, Y7) // inner
	TIMES(Y4, Y5, Y6, Y7, Y0, Y1)
	TIMES(Y4, Y5, Y2, Y3, Y2, Y3)
	STORE_BLOCKS(Y4, Y5, 0)
	STORE_BLOCKS(Y2, Y3, 32)
	STORE_BLOCKS(Y0, Y1, 64)

	// Test the growth.
	LOAD_HALVES((DI), (R9), X2, Y2)
	LOAD_HALVES(16(DI), -16(R9), X3, Y3)
	VPERMILPD   $5, Y3, Y4
	VANDPD      Y11, Y0, Y5
	VANDPD      Y11, Y1, Y6
	VMULPD      Y3, Y5, Y5
	VFMADD231PD Y4, Y6, Y5
	VMULPD      Y13, Y2, Y2
	VCMPPD      $0x12, Y2, Y5, Y5 // sums <= limits
	VANDPD      Y5, Y10, Y10

	ADDQ $96, SI
	ADDQ $96, R10
	ADDQ $16, DI
	SUBQ $96, R8
	SUBQ $96, R11
	SUBQ $16, R9

test:
	DECQ      CX
	JGE       loop
	VMOVMSKPD Y10, AX
	CMPL      AX, $15
	SETEQ     ret+88(FP)
	RESTORE_MODE
	RET
