//go:build !unix || !(amd64 || arm64) || purego

package native

var targets []Target

func executable([]byte) []byte                   { return nil }
func release([]byte)                             {}
func call(*byte, *float64, *byte, *float64, int) {}
