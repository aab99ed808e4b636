//go:build !unix || !(amd64 || arm64) || purego

package native

// Name is empty, since no instructions are written here.
const Name = ""

func hostEncoder() encoder                       { return nil }
func executable([]byte) []byte                   { return nil }
func release([]byte)                             {}
func call(*byte, *float64, *byte, *float64, int) {}
