package backend

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/tile"
)

// pool is several cards as one device. A run goes to the card with the fewest, so that a faster card gets more.
// A card that fails is left out from then on, and its run is redone. The last card's failure is the pool's.
type pool struct {
	cards []card
	warn  func(string)

	lock    sync.Mutex
	working []*member
}

type member struct {
	card
	runs int
}

// share makes one device of one or more cards.
func share(cards []card, warn func(string)) compute.Device {
	if len(cards) == 1 {
		return cards[0].device
	}
	p := &pool{cards: cards, warn: warn}
	for _, c := range cards {
		p.working = append(p.working, &member{card: c})
	}
	return p
}

func (p *pool) members() []*member {
	p.lock.Lock()
	defer p.lock.Unlock()
	return slices.Clone(p.working)
}

func (p *pool) Info() (all compute.Info) {
	var names []string
	for _, m := range p.members() {
		info := m.device.Info()
		names = append(names, info.Name)
		all = compute.Info{Backend: info.Backend, Name: strings.Join(names, " + "), Software: all.Software || info.Software, Lanes: all.Lanes + info.Lanes}
	}
	return all
}

// TileSide implements tile.TileSizer, for the smallest card.
func (p *pool) TileSide() int {
	side := tile.SideFor(p.cards[0].device)
	for _, c := range p.cards {
		side = min(side, tile.SideFor(c.device))
	}
	return side
}

// Footprint suits every card, since a run may go to any.
func (p *pool) Footprint(program *op.Program) (most int64, err error) {
	for _, m := range p.members() {
		bytes, err := m.device.Footprint(program)
		if err != nil {
			return 0, err
		}
		most = max(most, bytes)
	}
	return most, nil
}

func (p *pool) Run(ctx context.Context, program *op.Program, inputs, outputs []compute.Image) (compute.Timing, error) {
	for {
		m := p.take()
		timing, err := m.device.Run(ctx, program, inputs, outputs)
		if !p.finish(m, err) {
			return timing, err
		}
	}
}

func (p *pool) take() *member {
	p.lock.Lock()
	defer p.lock.Unlock()
	m := slices.MinFunc(p.working, func(a, b *member) int { return a.runs - b.runs })
	m.runs++
	return m
}

// finish reports whether another card is to redo the run.
func (p *pool) finish(m *member, err error) (redo bool) {
	p.lock.Lock()
	defer p.lock.Unlock()
	m.runs--
	at := slices.Index(p.working, m)
	if !errors.Is(err, compute.ErrDeviceFailed) || (at >= 0 && len(p.working) == 1) {
		return false
	}
	if at >= 0 {
		p.working = slices.Delete(p.working, at, at+1)
		p.warn(fmt.Sprintf("%v; the other cards take over the work of device %d", err, m.Index))
	}
	return true
}

func (p *pool) Close() error { return closeCards(p.cards) }
