//go:build unix && !purego

#include "textflag.h"

TEXT ·call(SB), NOSPLIT|NOFRAME, $0-40
	MOVQ entry+0(FP), AX
	MOVQ memory+8(FP), DI
	MOVQ constants+16(FP), SI
	MOVQ scratch+24(FP), DX
	MOVQ lanes+32(FP), CX
	JMP AX
