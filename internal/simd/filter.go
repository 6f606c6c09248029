package simd

import (
	"cmp"
	"math"
	"slices"
)

// longestRun is the most taps of one column whose weights stay in registers.
const longestRun = 6

// Filtering applies a kernel from PackKernel to In.Data, whose rows start at Lines, all alike within a cache line.
// Past a short band's end, Lines goes on as for a whole band, and Out.Rows repeats the last row.
type Filtering struct {
	Pass
	Lines  []int
	Kernel []int32
}

// Tap adds Weight·In.Data[Lines[Row+r] + Column + x] to Out[r][x]. Row and Column are not negative.
type Tap struct {
	Row, Column int
	Weight      float32
}

// PackKernel groups taps into runs down a column, so that each vector that
// Filter loads serves several output rows. For each length from 1 to
// longestRun, the result holds the number of runs, then for each its row, its column and its weights.
func PackKernel(taps []Tap) []int32 {
	taps = slices.SortedStableFunc(slices.Values(taps), func(a, b Tap) int { return cmp.Or(a.Column-b.Column, a.Row-b.Row) })
	var runs [longestRun + 1][][]Tap
	for len(taps) > 0 {
		whole := 1
		for whole < len(taps) && taps[whole].Column == taps[0].Column && taps[whole].Row == taps[0].Row+whole {
			whole++
		}
		length := whole / ((whole + longestRun - 1) / longestRun) // equal parts, so that none is very short
		runs[length] = append(runs[length], taps[:length])
		taps = taps[length:]
	}
	var kernel []int32
	for _, group := range runs[1:] {
		slices.SortStableFunc(group, func(a, b []Tap) int { return a[0].Row - b[0].Row })
		kernel = append(kernel, int32(len(group)))
		for _, run := range group {
			kernel = append(kernel, int32(run[0].Row), int32(run[0].Column))
			for _, tap := range run {
				kernel = append(kernel, int32(math.Float32bits(tap.Weight)))
			}
		}
	}
	return kernel
}

func filter(p *Filtering) {
	const together = 16
	var starts [together]int
	var weights [together]float32
	for r := range p.Rows {
		out, held, rest := p.Out.row(r)[:p.Columns], 0, p.Kernel
		flush := func() {
			accumulate(out, weights[:held], func(t int) []float32 { return p.In.Data[starts[t]:] })
			held = 0
		}
		clear(out)
		for length := 1; length <= longestRun; length++ {
			count := rest[0]
			for rest = rest[1:]; count > 0; count, rest = count-1, rest[2+length:] {
				for t, weight := range rest[2 : 2+length] {
					starts[held], weights[held] = p.Lines[int(rest[0])+t+r]+int(rest[1]), math.Float32frombits(uint32(weight))
					held++
					if held == together {
						flush()
					}
				}
			}
		}
		flush()
	}
}
