//go:build unix && !purego

#include "textflag.h"

TEXT ·call(SB), NOSPLIT|NOFRAME, $0-40
	MOVD entry+0(FP), R4
	MOVD memory+8(FP), R0
	MOVD constants+16(FP), R1
	MOVD scratch+24(FP), R2
	MOVD lanes+32(FP), R3
	JMP (R4)
