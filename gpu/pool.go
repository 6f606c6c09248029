package gpu

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"
)

// pool lends some things, the last returned first, so that runs that come one at a time keep to one's memory.
type pool[T any] struct {
	turns *semaphore.Weighted
	all   []T

	lock sync.Mutex
	idle []T
}

func newPool[T any](count int, made func(i int) T) *pool[T] {
	p := &pool[T]{turns: semaphore.NewWeighted(int64(count))}
	for i := range count {
		p.all = append(p.all, made(i))
	}
	p.idle = slices.Clone(p.all)
	return p
}

// lend waits for one, or with alone until none is lent. giveBack ends the loan.
func (p *pool[T]) lend(ctx context.Context, alone bool) (lent T, giveBack func(), err error) {
	turns := int64(1)
	if alone {
		turns = int64(len(p.all))
	}
	if err := p.turns.Acquire(ctx, turns); err != nil {
		return lent, nil, err
	}
	p.lock.Lock()
	defer p.lock.Unlock()
	last := len(p.idle) - 1
	lent, p.idle = p.idle[last], p.idle[:last]
	return lent, func() {
		p.lock.Lock()
		p.idle = append(p.idle, lent)
		p.lock.Unlock()
		p.turns.Release(turns)
	}, nil
}
