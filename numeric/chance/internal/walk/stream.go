package walk

// stream is the SplitMix64 generator of Steele, Lea and Flood (2014): a counter, scrambled.
// Each run starts it at a place that only the seed and the run's number decide.
type stream uint64

const stride, inverseStride = 0x9e3779b97f4a7c15, 0xf1de83e19937733d // their product is 1 in 64 bits

func scramble(n uint64) uint64 {
	n = (n ^ n>>30) * 0xbf58476d1ce4e5b9
	n = (n ^ n>>27) * 0x94d049bb133111eb
	return n ^ n>>31
}

func streamOf(seed uint64, run int) stream {
	return stream(scramble(scramble(seed+stride) + uint64(run)*stride))
}

// Uint64 implements rand.Source.
func (s *stream) Uint64() uint64 {
	*s += stride
	return scramble(uint64(*s))
}

// unit makes a number in (0, 1] of random bits.
func unit(bits uint64) float64 { return float64(int64(bits>>11)+1) * 0x1p-53 }

func (s *stream) uniform() float64 { return unit(s.Uint64()) }
