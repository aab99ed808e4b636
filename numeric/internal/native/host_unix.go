//go:build unix && (amd64 || arm64) && !purego

package native

import "golang.org/x/sys/unix"

// executable is a copy of an image that can be run but not written, or nil if the system refuses.
func executable(image []byte) []byte {
	pages, err := unix.Mmap(-1, 0, len(image), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	if copy(pages, image); unix.Mprotect(pages, unix.PROT_READ|unix.PROT_EXEC) != nil {
		release(pages)
		return nil
	}
	return pages
}

func release(pages []byte) { _ = unix.Munmap(pages) } // nothing can be done if it fails

//go:noescape
func call(entry *byte, memory *float64, constants *byte, scratch *float64, lanes int)
