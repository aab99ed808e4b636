package poly

import (
	"encoding/binary"
	"fmt"
	"strings"
)

// Key is equal for equal polynomials and for no others. It is not meant to be read.
func (p Poly) Key() string { return string(p.fleetingKey()) }

// fleetingKey is Key, in bytes that the next call overwrites.
func (p Poly) fleetingKey() []byte {
	if p.IsZero() {
		return nil
	}
	key := p.den.appendKey(p.r.spare.key[:0])
	p.each(func(i int, powers []Power) {
		key = binary.AppendUvarint(key, uint64(len(powers)))
		for _, x := range powers {
			key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(x.Var)), uint64(x.Exp))
		}
		key = p.coefs[i].appendKey(key)
	})
	p.r.spare.key = key
	return key
}

func (a integer) appendKey(key []byte) []byte {
	if a.large == nil {
		return binary.AppendVarint(append(key, 0), a.small)
	}
	digits := a.large.Bytes()
	return append(binary.AppendUvarint(append(key, byte(2+a.sign())), uint64(len(digits))), digits...)
}

// String writes p in the variables x0, x1 and so on.
func (p Poly) String() string {
	if p.IsZero() {
		return "0"
	}
	terms := make([]string, p.Len())
	p.each(func(i int, powers []Power) {
		terms[i] = p.coefs[i].over(p.den).RatString()
		for _, x := range powers {
			terms[i] += fmt.Sprintf("*x%d^%d", x.Var, x.Exp)
		}
	})
	return strings.Join(terms, " + ")
}
