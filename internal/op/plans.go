package op

import (
	"slices"
	"sync"
)

// keptPlans covers a scene's tile shapes, with and without no-data.
const keptPlans = 24

// Plans keeps what a backend prepares for programs, once for each structure. Such a plan serves programs with
// other constants in their formulas, and other weights and biases in their dense layers, so a run must take those
// from its own program. The zero value is ready for concurrent use.
type Plans[T any] struct {
	lock   sync.Mutex
	recent []*planned[T] // the last used last
}

type planned[T any] struct {
	structure
	get func() (T, error)
}

// For returns a program's plan. If its structure is new, it calls plan, and only programs of that structure wait.
func (c *Plans[T]) For(p *Program, plan func(*Program) (T, error)) (T, error) {
	held, ok := p.plans.Load(c)
	if !ok {
		held, _ = p.plans.LoadOrStore(c, c.find(p, plan))
	}
	return held.(*planned[T]).get()
}

func (c *Plans[T]) find(p *Program, plan func(*Program) (T, error)) *planned[T] {
	found := &planned[T]{structureOf(p), sync.OnceValues(func() (T, error) { return plan(p) })}
	c.lock.Lock()
	defer c.lock.Unlock()
	if at := slices.IndexFunc(c.recent, func(known *planned[T]) bool { return known.structure == found.structure }); at >= 0 {
		found = c.recent[at]
		c.recent = slices.Delete(c.recent, at, at+1)
	} else if len(c.recent) == keptPlans {
		c.recent = slices.Delete(c.recent, 0, 1)
	}
	c.recent = append(c.recent, found)
	return found
}

// Clear forgets every plan.
func (c *Plans[T]) Clear() {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.recent = nil
}
