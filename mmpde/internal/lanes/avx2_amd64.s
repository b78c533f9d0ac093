//go:build !purego

#include "textflag.h"

// The sign bits of the real lanes.
DATA realSigns<>+0(SB)/8, $0x8000000000000000
DATA realSigns<>+8(SB)/8, $0
GLOBL realSigns<>(SB), RODATA, $16

// FACTOR prepares the complex pair in y as a factor: re holds its real parts
// twice, and im its imaginary parts as (−im, im). Y15 must hold realSigns.
#define FACTOR(y, re, im) VPERMILPD $15, y, im; VMOVDDUP y, re; VXORPD Y15, im, im

// PRODUCT sets out to the pair at from times a prepared factor.
#define PRODUCT(from, re, im, out) VPERMILPD $5, from, Y13; VMULPD from, re, out; VFMADD231PD Y13, im, out

// SUBTRACT takes the pair at from times a prepared factor from the pair at to.
#define SUBTRACT(from, re, im, to) \
	VMOVUPD from, Y12; VMOVUPD to, Y14; VPERMILPD $5, Y12, Y13; \
	VFNMADD231PD Y12, re, Y14; VFNMADD231PD Y13, im, Y14; VMOVUPD Y14, to

#define TERM(entry, sum) VBROADCASTSD entry, Y9; VFMADD231PD Y8, Y9, sum
#define STORE(sum) VMOVUPD sum, (DI); ADDQ R9, DI

TEXT ·applyAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ table+16(FP), BX
	MOVQ rows+24(FP), CX
	MOVQ cols+32(FP), R8
	MOVQ stride+40(FP), R9
	SHLQ $5, R9
	SHLQ $3, R8
	LEAQ (R8)(R8*2), R10

four:
	CMPQ CX, $4
	JLT  one
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	MOVQ SI, AX
	LEAQ (BX)(R8*1), DX

fourSums:
	VMOVUPD (AX), Y8
	TERM((BX), Y0)
	TERM((BX)(R8*1), Y1)
	TERM((BX)(R8*2), Y2)
	TERM((BX)(R10*1), Y3)
	ADDQ R9, AX
	ADDQ $8, BX
	CMPQ BX, DX
	JLT  fourSums
	STORE(Y0)
	STORE(Y1)
	STORE(Y2)
	STORE(Y3)
	ADDQ R10, BX
	SUBQ $4, CX
	JMP  four

one:
	TESTQ CX, CX
	JZ    done
	VXORPD Y0, Y0, Y0
	MOVQ SI, AX
	LEAQ (BX)(R8*1), DX

oneSum:
	VMOVUPD (AX), Y8
	TERM((BX), Y0)
	ADDQ R9, AX
	ADDQ $8, BX
	CMPQ BX, DX
	JLT  oneSum
	STORE(Y0)
	DECQ CX
	JMP  one

done:
	VZEROUPPER
	RET

TEXT ·mixAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ base+8(FP), BX
	MOVQ src+16(FP), SI
	MOVQ m+24(FP), AX
	MOVQ n+32(FP), CX
	VMOVUPD (AX), Y0
	VMOVUPD 32(AX), Y1
	VMOVUPD 64(AX), Y2
	VMOVUPD 96(AX), Y3
	SHLQ $5, CX
	XORQ AX, AX

loop:
	VBROADCASTSD (SI)(AX*1), Y4
	VBROADCASTSD 8(SI)(AX*1), Y5
	VBROADCASTSD 16(SI)(AX*1), Y6
	VBROADCASTSD 24(SI)(AX*1), Y7
	VMULPD Y0, Y4, Y4
	VFMADD231PD Y1, Y5, Y4
	VFMADD231PD Y2, Y6, Y4
	VFMADD231PD Y3, Y7, Y4
	TESTQ BX, BX
	JZ    store
	VADDPD (BX)(AX*1), Y4, Y4

store:
	VMOVUPD Y4, (DI)(AX*1)
	ADDQ $32, AX
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

TEXT ·combineAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ weights+8(FP), BX
	MOVQ src+16(FP), SI
	MOVQ n+24(FP), CX
	MOVQ rows+32(FP), R8
	LEAQ (CX*8), R9

block:
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	MOVQ SI, DX
	XORQ AX, AX

row:
	VBROADCASTSD (BX)(AX*8), Y4
	VFMADD231PD (DX), Y4, Y0
	VFMADD231PD 32(DX), Y4, Y1
	VFMADD231PD 64(DX), Y4, Y2
	VFMADD231PD 96(DX), Y4, Y3
	ADDQ R9, DX
	INCQ AX
	CMPQ AX, R8
	JLT  row
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	ADDQ $128, DI
	ADDQ $128, SI
	SUBQ $16, CX
	JGT  block
	VZEROUPPER
	RET

TEXT ·pencilAVX2(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ mass+8(FP), SI
	MOVQ stiffness+16(FP), BX
	MOVQ shift+24(FP), AX
	MOVQ n+32(FP), CX
	VMOVUPD (AX), Y0
	VXORPD Y3, Y3, Y3
	XORQ AX, AX

loop:
	VBROADCASTSD (SI)(AX*8), Y1
	VBROADCASTSD (BX)(AX*8), Y2
	VBLENDPD $10, Y3, Y2, Y2
	VFMADD231PD Y0, Y1, Y2
	VMOVUPD Y2, (DI)
	ADDQ $32, DI
	INCQ AX
	CMPQ AX, CX
	JLT  loop
	VZEROUPPER
	RET

TEXT ·eliminateAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ m+8(FP), R8
	MOVQ from+16(FP), R9
	MOVQ to+24(FP), R10
	VBROADCASTF128 realSigns<>(SB), Y15
	VPERMILPD $5, Y15, Y11 // the sign bits of the imaginary lanes
	VORPD Y15, Y11, Y10
	SUBQ R9, R10           // steps to take
	LEAQ -1(R8), CX
	SUBQ R9, CX
	SHLQ $5, CX            // bytes in a row after the diagonal
	SHLQ $5, R8            // bytes in a row
	LEAQ 32(R8), AX
	IMULQ R9, AX
	ADDQ AX, SI            // the pivot

step:
	VMOVUPD (SI), Y0
	VANDNPD Y0, Y10, Y1
	VPERMILPD $5, Y1, Y2
	VADDPD Y2, Y1, Y1
	VDIVPD Y1, Y0, Y0
	VMULPD Y0, Y0, Y2
	VPERMILPD $5, Y2, Y3
	VADDPD Y3, Y2, Y2
	VMULPD Y1, Y2, Y2
	VDIVPD Y2, Y0, Y0
	VXORPD Y11, Y0, Y0
	VMOVUPD Y0, (SI)
	TESTQ CX, CX
	JZ    done
	FACTOR(Y0, Y4, Y5)
	MOVQ SI, DI
	MOVQ CX, DX

row:
	ADDQ R8, DI
	PRODUCT((DI), Y4, Y5, Y1)
	VMOVUPD Y1, (DI)
	FACTOR(Y1, Y6, Y7)
	MOVQ CX, AX

entry:
	SUBTRACT((SI)(AX*1), Y6, Y7, (DI)(AX*1))
	SUBQ $32, AX
	JNZ  entry
	SUBQ $32, DX
	JNZ  row
	LEAQ 32(SI)(R8*1), SI
	SUBQ $32, CX
	DECQ R10
	JNZ  step

done:
	VZEROUPPER
	RET

TEXT ·forwardAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ z+8(FP), DI
	MOVQ m+16(FP), R8
	MOVQ steps+24(FP), R10
	VBROADCASTF128 realSigns<>(SB), Y15
	SHLQ $5, R8
	LEAQ (DI)(R8*1), CX // the end of z

step:
	VMOVUPD (DI), Y0
	ADDQ $32, DI
	CMPQ DI, CX
	JEQ  done
	FACTOR(Y0, Y4, Y5)
	MOVQ SI, AX
	MOVQ DI, DX

entry:
	ADDQ R8, AX
	SUBTRACT((AX), Y4, Y5, (DX))
	ADDQ $32, DX
	CMPQ DX, CX
	JLT  entry
	LEAQ 32(SI)(R8*1), SI
	DECQ R10
	JNZ  step

done:
	VZEROUPPER
	RET

TEXT ·backwardAVX2(SB), NOSPLIT, $0-32
	MOVQ a+0(FP), SI
	MOVQ z+8(FP), DI
	MOVQ m+16(FP), R8
	MOVQ steps+24(FP), R10
	VBROADCASTF128 realSigns<>(SB), Y15
	MOVQ R8, CX
	SHLQ $5, R8

column:
	DECQ CX            // k
	MOVQ CX, R9
	SHLQ $5, R9
	VMOVUPD (DI)(R9*1), Y0
	MOVQ CX, DX        // rows above, to be updated
	CMPQ DX, R10
	CMOVQGT R10, DX
	MOVQ DX, AX
	IMULQ R8, AX
	ADDQ SI, AX
	ADDQ R9, AX        // the entry of column k below those rows
	CMPQ CX, R10
	JGE  known
	FACTOR(Y0, Y4, Y5)
	PRODUCT((AX), Y4, Y5, Y0)
	VMOVUPD Y0, (DI)(R9*1)

known:
	SHLQ $5, DX
	JZ   done
	FACTOR(Y0, Y4, Y5)

entry:
	SUBQ R8, AX
	SUBTRACT((AX), Y4, Y5, -32(DI)(DX*1))
	SUBQ $32, DX
	JNZ  entry
	JMP  column

done:
	VZEROUPPER
	RET
