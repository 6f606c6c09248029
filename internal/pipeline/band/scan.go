package band

import (
	"context"

	"github.com/bipole/bipole/internal/tile"
)

// Scan is the part of [Measure] that needs no model: it finds the units, the mean and the zero border.
func Scan(ctx context.Context, source Source, quantity tile.Quantity, memory int64) (*Band, error) {
	if source.Scrutiny == BySpeckle && source.Refusal != "" {
		return nil, source.Refusal
	}
	reads, workers := UnitsOf(quantity), int(memory/(4*chunkPixels))
	expected, err := source.expectedUnits(ctx)
	if err != nil {
		return nil, err
	}
	counted := &census{Source: source, from: expected, to: reads}
	if err := counted.take(ctx, workers); err != nil {
		return nil, err
	}
	found, opinion := source.Verdict, Opinion{}
	if !found.units.Known() {
		seen := weigh(counted.total, counted.blocks)
		if found, err = source.judge(seen); err != nil {
			return nil, err
		}
		opinion = source.opinionOf(seen, found)
	}
	if found.units != expected { // The sum is of the wrong conversion.
		again := &census{Source: source, from: found.units, to: reads}
		again.ZeroBorder, again.Scrutiny = false, Trusted
		if err := again.take(ctx, workers); err != nil {
			return nil, err
		}
		counted.total = again.total
	}
	return &Band{Survey: counted.survey(found, opinion), Source: source}, nil
}

// expectedUnits are those that the census counts in. A wrong expectation costs a second pass.
func (s Source) expectedUnits(ctx context.Context) (Units, error) {
	if s.Verdict.units.Known() {
		return s.Verdict.units, nil
	}
	if !s.Guessed || s.Counts != nil || s.Width*s.Height <= chunkPixels {
		return s.Units, nil
	}
	negative, err := s.startsNegative(ctx)
	if negative {
		return DB, err
	}
	return s.Units, err
}

// survey sums up a finished census.
func (c *census) survey(found Verdict, opinion Opinion) Survey {
	s := Survey{Width: c.Width, Height: c.Height, Units: found.units, Bytes: c.Bytes, Reads: c.to, Opinion: opinion}
	s.Adopt(found)
	if c.tracer != nil {
		s.ZeroBorder, s.Border = c.removeBorder()
	}
	s.Cells = make([]coverage, len(c.cells))
	for i, bounds := range cellsOf(c.Bounds(), c.Bounds()) {
		if valid := int(c.cells[i].valid); valid == bounds.Dx()*bounds.Dy() {
			s.Cells[i] = full
		} else if valid > 0 {
			s.Cells[i] = partial
		}
	}
	zeros, sum := c.total.zero-s.Border, c.total.sum
	s.Valid, s.Fill = c.total.finite()-s.Border, c.total.fill
	if s.Units.Logarithmic() {
		sum += float64(zeros) // 0 dB is 1
	} else {
		s.Floored = zeros + c.total.negative
	}
	s.Mean = sum / float64(max(s.Valid, 1))
	return s
}

// removeBorder takes the zero border out of the cells' counts. It returns nil if there is none.
func (c *census) removeBorder() (found *border, pixels int64) {
	found = c.tracer.finish().withoutShadows(c.cells)
	scratch := make([]float32, min(cellSize*cellSize, c.Width*c.Height))
	for i, bounds := range cellsOf(c.Bounds(), c.Bounds()) {
		if zeros := int(c.cells[i].zeros); zeros > 0 {
			inCell := found.count(bounds, zeros, scratch)
			c.cells[i].valid -= uint16(inCell)
			pixels += int64(inCell)
		}
	}
	if pixels == 0 {
		return nil, 0
	}
	return found, pixels
}
