package check

import (
	"math/bits"
	"slices"
)

// Faces says that Knowledge has the supports of the endemic equilibria.
const Faces Finding = "where endemic equilibria lie"

func init() {
	method[Supports]("supports")
	method[Burnout]("burnout")
}

// Feed says that the compartment To gains while it is empty, if all of From are positive.
type Feed struct {
	From Face
	To   int
}

// Supports shows which sets of compartments an endemic equilibrium can occupy: only those that no feed leaves, and
// of those not the Barren ones, whose equations have no solution.
type Supports struct {
	Feeds  []Feed
	Barren []Face
}

// MaxFaces bounds the number of supports.
const MaxFaces = 200

// Closed lists the sets with an infected compartment that no feed leaves, and reports false if there are too many.
func (p *Problem) Closed(feeds []Feed) (faces []Face, ok bool) {
	var extend func(in, out Face, next int)
	extend = func(in, out Face, next int) {
		p.Ring.Spend(int64(5 + len(feeds)))
		for before := ^in; before != in; {
			before = in
			for _, feed := range feeds {
				if feed.From&^in == 0 {
					in |= FaceOf(feed.To)
				}
			}
		}
		switch {
		case in&out != 0 || len(faces) > MaxFaces || FaceOf(p.Infected...)&^out == 0:
		case next == len(p.State):
			faces = append(faces, in)
		default:
			extend(in|FaceOf(next), out, next+1)
			extend(in, out|FaceOf(next), next+1)
		}
	}
	extend(0, 0, 0)
	return faces, len(faces) <= MaxFaces
}

// Occupied is the part of r where some compartments are positive.
func (p *Problem) Occupied(r *Region, f Face) *Region {
	var facts []Fact
	for i, v := range p.State {
		if f.Has(i) {
			facts = append(facts, Fact{p.Ring.Var(v), Positive})
		}
	}
	return r.With(facts...)
}

func (s Supports) verify(c *Checker) {
	c.checkTotals()
	require(len(c.Infected) > 0, "no compartment is infected")
	for _, feed := range s.Feeds {
		Fed(feed).verify(c)
	}
	closed, ok := c.Closed(s.Feeds)
	require(ok, "there are too many faces")
	c.supports(closed)
	for _, f := range closed {
		if slices.Contains(s.Barren, f) {
			c.need(Routine, c.Equilibria(f), c.Int(1), Impossible)
		} else {
			c.Known.Live = append(c.Known.Live, f)
		}
	}
}

// supports enters the closed faces. Other lemmas rest on them, so it is done once.
func (c *Checker) supports(closed []Face) {
	require(!c.Known.Has(Faces), "the supports are known already")
	c.Known.Closed = closed
	c.give(Faces)
}

// onlyFace is the support of every endemic equilibrium.
func (c *Checker) onlyFace() Face {
	c.use(Faces)
	require(len(c.Known.Live) == 1, "endemic equilibria are not known to share one support")
	return c.Known.Live[0]
}

// Fed checks one feed, and establishes nothing. It is for the search.
type Fed Feed

func (f Fed) verify(c *Checker) { c.whileEmpty(f.To, c.Occupied(c.states, f.From), Positive) }

// Burnout shows that no equilibrium is endemic, without listing supports: one infected compartment after another
// must be empty, or else some compartment would grow.
type Burnout struct{ Feeds []Feed }

func (b Burnout) verify(c *Checker) {
	left := c.Whole()
	for _, feed := range b.Feeds {
		require(bits.OnesCount64(uint64(feed.From)) == 1, "one compartment is emptied at a time")
		require(c.Smooth(), "the rates have corners")
		c.need(Routine, c.Occupied(c.states, feed.From), subs(c.Rates[feed.To], c.Outside(left)), Positive)
		left &^= feed.From
	}
	require(len(c.Infected) > 0 && left&FaceOf(c.Infected...) == 0, "an infected compartment may be occupied")
	// The empty face stands for supports of which nothing is known.
	c.supports([]Face{0})
}
