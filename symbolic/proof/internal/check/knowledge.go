package check

import (
	"fmt"
	"reflect"
	"slices"
)

// Finding names something that lemmas can show, for all admissible parameters. Each is declared beside its rule.
type Finding string

// Stable says that every equilibrium with support f is locally asymptotically stable.
func Stable(f Face) Finding { return Finding(fmt.Sprint("stable on ", f)) }

// theorems lists the findings that amount to each theorem.
var theorems = map[string][]Finding{
	"non-negative":      {Invariant},
	"bounded":           {Bounded},
	"dfe-local":         {DFEStable},
	"dfe-global":        {DFEAttracts},
	"endemic-threshold": {Anchored, Faces, NoneBelow, Exists, AtMostOne},
	"endemic-local":     {Faces}, // and each face is Stable
	"endemic-global":    {Anchored, Attracts, Exists},
	"endemic-exists":    {Anchored, Exists},
	"persistence":       {Anchored, Persistent},
	"cooperative":       {Cooperative},
}

// Methods has the type of each kind of argument, by the name under which it is stored.
var Methods = map[string]reflect.Type{}

func method[A Argument](name string) { Methods[name] = reflect.TypeFor[A]() }

// Accepted is a lemma that the checker has gone through.
type Accepted struct {
	Lemma
	Obligations []Obligation
	Gives       []Finding
	uses        map[Finding]*Accepted
}

// Knowledge is what the lemmas so far have shown.
type Knowledge struct {
	Lemmas       []*Accepted
	Generation   *Generation // with Threshold
	Closed, Live []Face      // with Faces: the supports that an infected solution can have, and those that an equilibrium may
}

// By is the first lemma that shows a finding, or nil.
func (k Knowledge) By(f Finding) *Accepted {
	if at := slices.IndexFunc(k.Lemmas, func(l *Accepted) bool { return slices.Contains(l.Gives, f) }); at >= 0 {
		return k.Lemmas[at]
	}
	return nil
}

// Has reports whether a finding is shown.
func (k Knowledge) Has(f Finding) bool { return k.By(f) != nil }

// Needs lists the findings that amount to a theorem, as far as they are known. It is nil for an unknown name.
func (k Knowledge) Needs(theorem string) []Finding {
	needs := slices.Clone(theorems[theorem])
	for _, f := range k.Live {
		if theorem == "endemic-local" {
			needs = append(needs, Stable(f))
		}
	}
	return needs
}

// Ground is a lemma within a proof, with the findings for which it is there.
type Ground struct {
	*Accepted
	For []Finding
}

// Grounds lists in order the lemmas on which some findings rest. It is nil unless all are shown.
func (k Knowledge) Grounds(findings ...Finding) (grounds []Ground) {
	purposes := map[*Accepted][]Finding{}
	for _, f := range findings {
		purposes[k.By(f)] = append(purposes[k.By(f)], f)
	}
	if purposes[nil] != nil {
		return nil
	}
	for _, lemma := range slices.Backward(k.Lemmas) {
		if purposes[lemma] != nil {
			grounds = append(grounds, Ground{lemma, purposes[lemma]})
			for f, earlier := range lemma.uses {
				purposes[earlier] = append(purposes[earlier], f)
			}
		}
	}
	slices.Reverse(grounds)
	return grounds
}

// use demands findings of earlier lemmas, and records that the present one rests on them.
func (c *Checker) use(findings ...Finding) {
	for _, f := range findings {
		require(c.Known.Has(f), "it has not been shown: "+string(f))
		c.current.uses[f] = c.Known.By(f)
	}
}

// give records what the present lemma shows.
func (c *Checker) give(findings ...Finding) { c.current.Gives = append(c.current.Gives, findings...) }
