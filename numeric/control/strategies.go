package control

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"runtime"
	"slices"
	"sync"

	"github.com/epi-lang/epi/dsl"
	"github.com/epi-lang/epi/dsl/lists"
	"github.com/epi-lang/epi/dsl/prose"
	"github.com/epi-lang/epi/symbolic"
)

// mostFamilies bounds the controls of which every subset is tried.
const mostFamilies = 6

// CompareOptions describe a comparison of strategies.
type CompareOptions struct {
	Until float64
	// Strategies are sets of controls, by their place in the model's. By default they are all
	// the subsets, in which the strata of one control go together.
	Strategies [][]int
	// Harm is the rate whose integral a strategy averts; by default that of new infections.
	Harm *dsl.Expr
	// Spending is the rate whose integral a strategy costs; by default what the controls add to the running cost.
	Spending *dsl.Expr
	Progress func(done, all int) // may be nil
}

// Comparison is a cost-effectiveness analysis, against having no control.
type Comparison struct {
	Until          float64
	Harm, Spending *dsl.Expr
	Counted        []int   // the compartments whose new infections are the harm; nil if it was given
	HarmWithout    float64 // the integral of the harm with every control at 0
	Strategies     []Strategy
	Ranking
}

// Strategy is the optimal plan for some of the controls.
type Strategy struct {
	Name     string // A, B, C and so on
	Controls []int
	Plan     *Plan // nil if there is none
	Failure  error // why not
	Outcome
}

// Compare solves each strategy, and ranks them. A strategy without a plan is left out of the ranking.
func Compare(ctx context.Context, m *dsl.Model, options CompareOptions) (*Comparison, error) {
	if _, err := pose(ctx, m, Options{Until: options.Until}, nil); err != nil {
		return nil, err
	}
	c := &Comparison{Harm: options.Harm, Spending: cmp.Or(options.Spending, spending(m))}
	if c.Harm == nil {
		if err := c.countInfections(ctx, m); err != nil {
			return nil, err
		}
	}
	sets, err := options.sets(m)
	if err != nil {
		return nil, err
	}
	problems := make([]*posed, len(sets))
	for i, set := range sets {
		if problems[i], err = pose(ctx, m, Options{options.Until, set}, []*dsl.Expr{c.Harm, c.Spending}); err != nil {
			return nil, err
		}
		c.Strategies = append(c.Strategies, Strategy{Name: letters(i), Controls: set})
	}
	p := problems[0]
	without, err := p.follow(ctx, p.constants(make([]float64, len(p.values))), []float64{0, p.until})
	if err != nil {
		return nil, err
	}
	c.Until, c.HarmWithout = p.until, without.totals[0]
	c.solve(ctx, problems, options.Progress)
	outcomes := make([]Outcome, len(sets))
	for i := range c.Strategies {
		s := &c.Strategies[i]
		if s.Outcome = (Outcome{math.NaN(), math.NaN()}); s.Plan != nil {
			s.Outcome = Outcome{c.HarmWithout - s.Plan.totals[0], s.Plan.totals[1] - without.totals[1]}
			if math.Abs(s.Averted) < 1e-8*math.Abs(c.HarmWithout) {
				s.Averted = 0
			}
		} else if _, isReason := errors.AsType[prose.Note](s.Failure); !isReason {
			return nil, s.Failure
		}
		outcomes[i] = s.Outcome
	}
	c.Ranking = rank(outcomes)
	return c, ctx.Err()
}

func (c *Comparison) solve(ctx context.Context, problems []*posed, progress func(done, all int)) {
	var group sync.WaitGroup
	var lock sync.Mutex
	done, room := 0, make(chan struct{}, runtime.GOMAXPROCS(0))
	for i, p := range problems {
		room <- struct{}{}
		group.Go(func() {
			c.Strategies[i].Plan, c.Strategies[i].Failure = p.solve(ctx)
			<-room
			lock.Lock()
			defer lock.Unlock()
			if done++; progress != nil {
				progress(done, len(problems))
			}
		})
	}
	group.Wait()
}

// spending is the running cost, less what it would be with no control in the same state.
func spending(m *dsl.Model) *dsl.Expr {
	running := cmp.Or(m.Control.Running, dsl.Int(0))
	if m.Control.Maximize {
		running = dsl.Neg(running)
	}
	idle := dsl.Rewriter(func(e *dsl.Expr) *dsl.Expr {
		if m.Control.Position(e) >= 0 || e.Op == dsl.OpPow && e.Args[0].IsInt(0) {
			return dsl.Int(0)
		}
		return e.Folded()
	})
	total := dsl.Add(lists.Filter(running.Summands(), m.Control.Uses)...)
	return dsl.Sub(total, idle(total.WrittenOut()))
}

// countInfections takes the new infections of hosts, and not of vectors.
func (c *Comparison) countInfections(ctx context.Context, m *dsl.Model) error {
	system := symbolic.Derive(ctx, m)
	split, err := system.Split()
	if err != nil {
		return err
	}
	hosts := system.Hosts()
	var rates []*dsl.Expr
	for k, i := range split.Infected {
		if slices.Contains(hosts, i) && !split.NewInfections[k].IsInt(0) {
			c.Counted, rates = append(c.Counted, i), append(rates, split.NewInfections[k])
		}
	}
	if c.Harm = dsl.Add(rates...); rates == nil {
		return prose.New("control.noInfections", prose.Math(m.Compartment(split.Infected[0])))
	}
	return nil
}

func (o CompareOptions) sets(m *dsl.Model) (sets [][]int, err error) {
	if o.Strategies != nil {
		return o.Strategies, nil
	}
	var families [][]int
	last := ""
	for k, control := range m.Control.Controls {
		if name, _ := dsl.SplitElement(control.Target.Name); !control.Held {
			if name != last {
				families, last = append(families, nil), name
			}
			families[len(families)-1] = append(families[len(families)-1], k)
		}
	}
	if len(families) > mostFamilies {
		return nil, dsl.OptionErrorf("%d controls have too many subsets: name each one to try with {strategy}", len(families))
	}
	for size := 1; size <= len(families); size++ {
		first := len(sets)
		for mask := range uint(1) << len(families) {
			if bits.OnesCount(mask) != size {
				continue
			}
			var set []int
			for i, family := range families {
				if mask>>i&1 == 1 {
					set = append(set, family...)
				}
			}
			sets = append(sets, set)
		}
		slices.SortFunc(sets[first:], slices.Compare)
	}
	return sets, nil
}

// letters count as the columns of a spreadsheet do.
func letters(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return letters(i/26-1) + letters(i%26)
}
