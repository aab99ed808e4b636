package periodic

import "testing"

func BenchmarkThreshold(b *testing.B) {
	for _, c := range []struct{ name, source string }{{"seasonal", seasonal}, {"terms", terms}, {"pulse", pulse}} {
		b.Run(c.name, func(b *testing.B) {
			s, values := prepare(b, c.source, 1e-7)
			for b.Loop() {
				if _, err := s.Threshold(b.Context(), values); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
