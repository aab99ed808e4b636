package design

import (
	"fmt"
	"math/bits"
)

// A Sampler spreads points over the open unit cube. Any coordinate of any point
// is computed on its own, so that shards and resumed runs agree with a whole run.
type Sampler func(point int64, dimension int) float64

// maxSamples is the length of a Sobol' sequence of 32 bits.
const maxSamples = 1 << 32

// NewSampler returns the sampler called lhs, sobol or random.
func NewSampler(name string, points int64, dimensions int, seed uint64) (Sampler, error) {
	if points < 1 || points > maxSamples {
		return nil, fmt.Errorf("--samples must be from 1 to %d", int64(maxSamples))
	}
	key := func(dimension int) uint64 { return mix(mix(seed) + uint64(dimension)) }
	noise := func(point int64, dimension int) float64 { return unit(mix(key(dimension) ^ mix(uint64(point)))) }
	switch name {
	case "random":
		return noise, nil
	case "lhs":
		return func(point int64, dimension int) float64 {
			stratum := shuffle(uint64(point), uint64(points), key(dimension))
			return min((float64(stratum)+noise(point, dimension))/float64(points), 1-0x1p-53)
		}, nil
	case "sobol":
		directions := sobolDirections(dimensions)
		return func(point int64, dimension int) float64 {
			digits := scramble(directions[dimension].at(uint32(point)), key(dimension))
			return (float64(digits) + 0.5) / (1 << 32)
		}, nil
	}
	return nil, fmt.Errorf("there is no sampler %q; use lhs, sobol or random", name)
}

// mix is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func unit(x uint64) float64 { return (float64(x>>12) + 0.5) / (1 << 52) }

// shuffle is the image of i under a keyed permutation of 0..n-1: a Feistel network
// on the next power of four, repeated until it falls in range, as its cycle must.
func shuffle(i, n, key uint64) uint64 {
	const rounds = 6
	half := max((bits.Len64(n-1)+1)/2, 3)
	mask := uint64(1)<<half - 1
	for {
		left, right := i>>half, i&mask
		for round := range uint64(rounds) {
			left, right = right, left^mix(key+round<<56+right)&mask
		}
		if i = left<<half | right; i < n {
			return i
		}
	}
}
