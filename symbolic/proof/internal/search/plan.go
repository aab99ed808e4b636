package search

import (
	"slices"

	"github.com/epi-lang/epi/symbolic/proof/internal/check"
)

// ways lists the methods that may show a finding, in the order in which they are tried.
func (s *Search) ways(f check.Finding) []func() bool {
	plain := func(work int64, argument check.Argument, needs ...check.Finding) func() bool {
		return func() bool { return s.Seek(needs...) && s.attempt(work, argument) }
	}
	for _, face := range s.Known.Live {
		if f == check.Stable(face) {
			return s.waysToStability(face)
		}
	}
	return map[check.Finding][]func() bool{
		check.Invariant:   {plain(usualWork, check.Inward{})},
		check.Bounded:     {s.bounds},
		check.Dissipative: {s.bounds},
		check.Regular:     {plain(smallWork, check.Regularity{}, check.Bounded)},
		check.Cooperative: {plain(smallWork, check.Cooperation{})},
		check.Threshold:   {plain(largeWork, check.NextGeneration{})},
		check.DFEStable:   {plain(usualWork, check.LocalThreshold{}, check.Threshold)},
		check.Anchored:    {plain(smallWork, check.Anchor{}, check.Threshold), plain(smallWork, check.Anchor{}, check.DFEStable)},
		check.DFEAttracts: {s.majorized, s.comparison},
		check.DFECritical: {s.critical},
		check.Faces:       {s.burnout, s.supports},
		check.NoneBelow:   {s.descartes, s.supercritical},
		check.Exists:      {s.subcritical, s.descartes, s.index, s.persistence},
		check.Persistent:  {s.subcritical, s.persistence},
		check.AtMostOne:   {s.subcritical, s.descartes, s.onlyLyapunov, s.sameIndex, s.lone},
		check.Attracts:    {s.subcritical, s.attraction, s.planar, s.monotone, s.exclusion, s.compound},
	}[f]
}

// waysToStability has the arguments that a person would give first, and the longest last.
func (s *Search) waysToStability(f check.Face) []func() bool {
	return []func() bool{
		func() bool { return s.shortHurwitz(f) },
		func() bool { return s.lyapunov(f) },
		func() bool { return f == s.Whole() && s.feedback() },
		func() bool { return s.Hurwitz(f, nil) },
		s.monotone,
		func() bool { return !s.Smooth() && (s.Known.Has(check.AtMostOne) || s.sameIndex()) && s.planar() },
	}
}

// Seek tries to show some findings in turn, and searches for each only once.
func (s *Search) Seek(findings ...check.Finding) bool {
	return !slices.ContainsFunc(findings, func(f check.Finding) bool {
		return !s.Known.Has(f) && !s.once(string(f), func() bool {
			return slices.ContainsFunc(s.ways(f), func(way func() bool) bool { return way() && s.Known.Has(f) })
		})
	})
}

// Theorem tries to show all that a theorem needs. What it needs may depend on what is found first.
func (s *Search) Theorem(name string) bool {
	first := s.Known.Needs(name)
	return s.Seek(first...) && s.Seek(s.Known.Needs(name)...)
}

// onlyFace is the support of every endemic equilibrium, if they are known to share one.
func (s *Search) onlyFace() (check.Face, bool) {
	if !s.Seek(check.Faces) || len(s.Known.Live) != 1 {
		return 0, false
	}
	return s.Known.Live[0], true
}
