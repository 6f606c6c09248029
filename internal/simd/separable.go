package simd

// Sum is a weighted sum of lines, with at least one tap for each row:
//
//	Out[r][x] = Σₜ Taps[r].Weights[t] · In[r][Taps[r].Lines[t] + x]
//
// Start, which may be Out, is then added if it has data, and last the result is raised to Floor if that is not nil.
type Sum struct {
	Pass
	Taps  [BandRows]Taps
	Start Band
	Floor *float32
}

// Taps are those of one row of a [Sum]. Lines may be the longer.
type Taps struct {
	Lines   []int
	Weights []float32
}

// Resampling changes the rate along each row. Halve takes an even number of weights, and computes
//
//	Out[r][x] = Σₜ Weights[t] · In[r][2x + t]
//
// Grow takes a power of two of Phases, from 2. With i = Phase + x and n = max(Phases, Lanes), it computes
//
//	Out[r][x] = Σₜ Weights[t·n + i mod n] · In[r][⌊i/Phases⌋ + t]
//
// The weights of a tap repeat after Phases. Phase is a multiple of Lanes, and less than n.
type Resampling struct {
	Pass
	Weights       []float32
	Phases, Phase int
}

// Ends mirrors Apron samples, or more, past both ends of the lines in a band: Planes of them, Step apart, in each row.
// The first starts Lines.Rows[r] into Lines.Data. Apron, rounded up to Lanes, is at most Width.
type Ends struct {
	Lines                            Band
	Rows, Planes, Step, Width, Apron int
}

// accumulate adds Σ weights[t]·line(t)[x] to dst[x].
func accumulate(dst, weights []float32, line func(t int) []float32) {
	t, n := 0, len(dst)
	for ; t+4 <= len(weights); t += 4 {
		a, b, c, d := line(t)[:n], line(t + 1)[:n], line(t + 2)[:n], line(t + 3)[:n]
		wa, wb, wc, wd := weights[t], weights[t+1], weights[t+2], weights[t+3]
		for x := range dst {
			dst[x] += wa*a[x] + wb*b[x] + wc*c[x] + wd*d[x]
		}
	}
	for ; t < len(weights); t++ {
		weight := weights[t]
		for x, v := range line(t)[:n] {
			dst[x] += weight * v
		}
	}
}

func weigh(dst []float32, rows [][]float32, weights []float32, n int) {
	clear(dst[:n])
	accumulate(dst[:n], weights, func(t int) []float32 { return rows[t] })
}

func sum(p *Sum) {
	for r, taps := range p.Taps[:p.Rows] {
		out := p.Out.row(r)[:p.Columns]
		if p.Start.Data == nil {
			clear(out)
		} else {
			copy(out, p.Start.row(r))
		}
		accumulate(out, taps.Weights, func(t int) []float32 { return p.In.Data[p.In.Rows[r]+taps.Lines[t]:] })
		for x := 0; x < len(out) && p.Floor != nil; x++ {
			out[x] = max(out[x], *p.Floor)
		}
	}
}

func halve(p *Resampling) {
	for r := range p.Rows {
		out, in := p.Out.row(r)[:p.Columns], p.In.row(r)
		for x := range out {
			var sum float32
			for t, v := range in[2*x:][:len(p.Weights)] {
				sum += p.Weights[t] * v
			}
			out[x] = sum
		}
	}
}

func grow(p *Resampling) {
	period := max(p.Phases, Lanes)
	taps := len(p.Weights) / period
	for r := range p.Rows {
		out, in, phase := p.Out.row(r)[:p.Columns], p.In.row(r), p.Phase
		for x := range out {
			var sum float32
			for t, v := range in[:taps] {
				sum += p.Weights[t*period+phase] * v
			}
			out[x] = sum
			phase++
			if phase == p.Phases {
				in, phase = in[1:], 0
			}
		}
	}
}

func mirror(p *Ends) {
	for _, first := range p.Lines.Rows[:p.Rows] {
		for plane := range p.Planes {
			start := first + plane*p.Step
			for i, end := 0, start+p.Width; i < p.Apron; i++ {
				p.Lines.Data[start-1-i], p.Lines.Data[end+i] = p.Lines.Data[start+i], p.Lines.Data[end-1-i]
			}
		}
	}
}
