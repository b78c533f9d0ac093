//go:build !purego

#include "textflag.h"
#include "../vec/ftz_amd64.h"

// A column is 32 bytes, and a 4 by 4 block 128.

DATA lanes<>+0(SB)/8, $0
DATA lanes<>+8(SB)/8, $1
DATA lanes<>+16(SB)/8, $2
DATA lanes<>+24(SB)/8, $3
GLOBL lanes<>(SB), RODATA|NOPTR, $32

// AIM prepares to read the row whose span is at OFFSET in BX. P points where the
// panel's first column would be, J holds the next four indices into the row,
// and LEN its length.
#define AIM(OFFSET, P, J, LEN) \
	MOVQ         DX, AX              \
	SUBQ         OFFSET(BX), AX      \
	VMOVQ        AX, X0              \
	VPBROADCASTQ X0, J               \
	VPADDQ       lanes<>(SB), J, J   \
	ADDQ         (OFFSET+8)(BX), AX  \
	LEAQ         (SI)(AX*8), P       \
	VPBROADCASTQ (OFFSET+8)(BX), Y0  \
	VPBROADCASTQ (OFFSET+16)(BX), LEN \
	VPSUBQ       Y0, LEN, LEN

// READ loads the row's next four entries. Those outside it are zero, and their
// memory is not touched.
#define READ(P, J, LEN, Y) \
	VPCMPGTQ   J, LEN, Y       \
	VPANDN     Y, J, Y         \
	VMASKMOVPD (P)(AX*1), Y, Y \
	VPADDQ     Y15, J, J

// func gatherAVX2(panel []column, data []float64, rows *[4]span, first int)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-64
	MOVQ         panel_base+0(FP), DI
	MOVQ         panel_len+8(FP), CX
	MOVQ         data_base+24(FP), SI
	MOVQ         rows+48(FP), BX
	MOVQ         first+56(FP), DX
	AIM(0, R8, Y7, Y8)
	AIM(24, R9, Y9, Y10)
	AIM(48, R10, Y11, Y12)
	AIM(72, R11, Y13, Y14)
	MOVQ         $4, AX
	VMOVQ        AX, X15
	VPBROADCASTQ X15, Y15
	XORQ         AX, AX

loop:
	READ(R8, Y7, Y8, Y0)
	READ(R9, Y9, Y10, Y1)
	READ(R10, Y11, Y12, Y2)
	READ(R11, Y13, Y14, Y3)

	// Transpose.
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y0
	VUNPCKHPD  Y3, Y2, Y1
	VPERM2F128 $0x20, Y0, Y4, Y2
	VPERM2F128 $0x20, Y1, Y5, Y3
	VPERM2F128 $0x31, Y0, Y4, Y4
	VPERM2F128 $0x31, Y1, Y5, Y5
	VMOVUPD    Y2, (DI)
	VMOVUPD    Y3, 32(DI)
	VMOVUPD    Y4, 64(DI)
	VMOVUPD    Y5, 96(DI)
	ADDQ       $32, AX
	ADDQ       $128, DI
	SUBQ       $4, CX
	JNE        loop
	VZEROUPPER
	RET

// LOAD_BLOCK puts the block at P in Y0 to Y3.
#define LOAD_BLOCK(P) \
	VMOVUPD (P), Y0   \
	VMOVUPD 32(P), Y1 \
	VMOVUPD 64(P), Y2 \
	VMOVUPD 96(P), Y3

// SPREAD fills Y4 to Y7 with the four values at P.
#define SPREAD(P) \
	VBROADCASTSD (P), Y4   \
	VBROADCASTSD 8(P), Y5  \
	VBROADCASTSD 16(P), Y6 \
	VBROADCASTSD 24(P), Y7

// func reduceAVX2(panel, upper []column)
TEXT ·reduceAVX2(SB), NOSPLIT, $0-48
	MOVQ panel_base+0(FP), DI
	MOVQ upper_base+24(FP), SI
	MOVQ upper_len+32(FP), CX
	LOAD_BLOCK(DI)

loop:
	SPREAD(SI)
	VFNMADD213PD 128(DI), Y0, Y4
	VFNMADD231PD Y1, Y5, Y4
	VFNMADD231PD Y2, Y6, Y4
	VFNMADD231PD Y3, Y7, Y4
	VMOVUPD      Y4, 128(DI)
	ADDQ         $32, SI
	ADDQ         $32, DI
	DECQ         CX
	JNE          loop
	VZEROUPPER
	RET

// MULTIPLY multiplies the column at DI by the loaded block, leaves it in Y4
// too, and moves on.
#define MULTIPLY \
	SPREAD(DI)             \
	VMULPD      Y0, Y4, Y4 \
	VFMADD231PD Y1, Y5, Y4 \
	VFMADD231PD Y2, Y6, Y4 \
	VFMADD231PD Y3, Y7, Y4 \
	VMOVUPD     Y4, (DI)   \
	ADDQ        $32, DI

// func divideAVX2(panel []column, pivot int, sizes []float64, limit float64) bool
TEXT ·divideAVX2(SB), NOSPLIT, $0-65
	MOVQ         panel_base+0(FP), DI
	MOVQ         panel_len+8(FP), CX
	MOVQ         pivot+24(FP), BX
	MOVQ         sizes_base+32(FP), SI
	SHLQ         $5, CX
	ADDQ         DI, CX                // the end of the panel
	SHLQ         $5, BX
	ADDQ         DI, BX                // the inverse
	VBROADCASTSD limit+56(FP), Y8
	VMULPD       (SI), Y8, Y8
	VXORPD       Y9, Y9, Y9            // the sums
	VPCMPEQQ     Y10, Y10, Y10
	VPSRLQ       $1, Y10, Y10          // every bit but the sign
	LOAD_BLOCK(BX)

lower:
	MULTIPLY
	CMPQ DI, BX
	JNE  lower
	ADDQ $128, DI

upper:
	MULTIPLY
	VANDPD       Y10, Y4, Y4
	VBROADCASTSD 32(SI), Y5
	VFMADD231PD  Y5, Y4, Y9
	ADDQ         $8, SI
	CMPQ         DI, CX
	JNE          upper
	VCMPPD       $0x12, Y8, Y9, Y9 // sums <= limits
	VMOVMSKPD    Y9, AX
	CMPL         AX, $15
	SETEQ        ret+64(FP)
	VZEROUPPER
	RET

// TAKE subtracts the columns of the block at P, times Y4 to Y7, from Y0 to Y3.
#define TAKE(P) \
	VFNMADD231PD (P), Y4, Y0   \
	VFNMADD231PD 32(P), Y5, Y1 \
	VFNMADD231PD 64(P), Y6, Y2 \
	VFNMADD231PD 96(P), Y7, Y3

// FINISH takes the block at P times the latest unknowns, and replaces them by
// the sum of Y0 to Y3. They stay in Y8, since the whole sweep waits on them.
#define FINISH(P) \
	VPERMPD $0x00, Y8, Y4 \
	VPERMPD $0x55, Y8, Y5 \
	VPERMPD $0xaa, Y8, Y6 \
	VPERMPD $0xff, Y8, Y7 \
	TAKE(P)               \
	VADDPD  Y1, Y0, Y0    \
	VADDPD  Y3, Y2, Y2    \
	VADDPD  Y2, Y0, Y8

// func sweepAVX2(x, work []float64, data []column, lower, upper int)
// DI and SI are the current unknowns in x and work, and BX their pivot block.
TEXT ·sweepAVX2(SB), NOSPLIT, $8-88
	FLUSH_SUBNORMALS
	MOVQ   x_base+0(FP), DI
	MOVQ   x_len+8(FP), CX
	LEAQ   (DI)(CX*8), CX          // the end of x
	MOVQ   lower+72(FP), R10
	MOVQ   upper+80(FP), R11
	SHLQ   $5, R10                 // the unknowns under the lower blocks, in bytes
	SHLQ   $5, R11                 // and under the upper ones
	LEAQ   32(R10)(R11*1), R12
	SHLQ   $2, R12                 // a panel
	MOVQ   work_base+24(FP), SI
	ADDQ   R10, SI
	MOVQ   data_base+48(FP), BX
	LEAQ   (BX)(R10*4), BX
	NEGQ   R10
	VXORPD Y8, Y8, Y8

forward:
	SPREAD(DI)
	VMULPD (BX), Y4, Y0
	VMULPD 32(BX), Y5, Y1
	VMULPD 64(BX), Y6, Y2
	VMULPD 96(BX), Y7, Y3
	LEAQ   (BX)(R10*4), R8
	LEAQ   (SI)(R10*1), R9
	LEAQ   -32(SI), DX
	JMP    nextLower

farLower:
	SPREAD(R9)
	TAKE(R8)
	ADDQ $128, R8
	ADDQ $32, R9

nextLower:
	CMPQ    R9, DX
	JNE     farLower
	FINISH(R8)
	VMOVUPD Y8, (SI)
	ADDQ    $32, SI
	ADDQ    $32, DI
	ADDQ    R12, BX
	CMPQ    DI, CX
	JNE     forward

	MOVQ   x_base+0(FP), CX
	VXORPD Y8, Y8, Y8

backward:
	MOVQ    SI, DX
	SUBQ    $32, SI
	SUBQ    $32, DI
	SUBQ    R12, BX
	VMOVUPD (SI), Y0
	VXORPD  Y1, Y1, Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	LEAQ    (BX)(R11*4), R8
	LEAQ    (SI)(R11*1), R9
	JMP     nextUpper

farUpper:
	SPREAD(R9)
	TAKE(R8)
	SUBQ $128, R8
	SUBQ $32, R9

nextUpper:
	CMPQ    R9, DX
	JNE     farUpper
	FINISH(R8)
	VMOVUPD Y8, (SI)
	VMOVUPD Y8, (DI)
	CMPQ    DI, CX
	JNE     backward
	RESTORE_MODE
	RET
