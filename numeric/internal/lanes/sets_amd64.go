//go:build !purego

package lanes

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:noescape
func runAVX512(code *Instruction, memory *float64)

// runAVX2 does half of the lanes, which is what its registers hold. Registers
// are read from lanes, and uniform numbers from memory.
//
//go:noescape
func runAVX2(code *Instruction, memory, lanes *float64)

func assembled() (sets []Set) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		sets = append(sets, Set{Name: "avx512", run: runAVX512})
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		sets = append(sets, Set{Name: "avx2", run: func(code *Instruction, memory *float64) {
			runAVX2(code, memory, memory)
			runAVX2(code, memory, (*float64)(unsafe.Add(unsafe.Pointer(memory), vectorBytes/2)))
		}})
	}
	return sets
}
