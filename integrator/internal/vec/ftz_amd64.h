// Subnormal numbers can slow arithmetic a hundredfold, and arise wherever a
// solution decays to nothing. The kernels flush them to zero, and restore the
// caller's mode before they return. Both macros use 8 bytes of frame.
//
// Package lu includes this file too. Go's build cache does not follow an
// include out of a package, but it rebuilds lu whenever vec's code changes. So
// put here only what vec uses, and include it only where vec is imported.
#define FLUSH_SUBNORMALS \
	VSTMXCSR 0(SP)       \
	MOVL     0(SP), AX   \
	ORL      $0x8000, AX \
	MOVL     AX, 4(SP)   \
	VLDMXCSR 4(SP)

#define RESTORE_MODE \
	VLDMXCSR 0(SP) \
	VZEROUPPER
