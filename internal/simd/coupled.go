package simd

// CoupledRelaxation is a [Relaxation] in place, whose T₄ is the weight of a source that other planes add to:
//
//	source[i] = Now[Source + i] + Σ Links[n]·Now[Neighbours[n] + i]
type CoupledRelaxation struct {
	Relaxation
	Source     int
	Neighbours [4]int
	Links      [4]float32
}

// Splitting undoes a [Merging], and gives 0 for each pixel x that Inside[x] does not open. Columns is a multiple of 2·Lanes.
type Splitting struct {
	Pass
	Odd    int
	Inside []uint32
}

func couple(p *CoupledRelaxation) {
	for r := range p.Rows {
		c := p.Colours[r%2]
		for first := 0; first < p.Half; first += Lanes {
			line := func(record, at int) *[Lanes]float32 { return (*[Lanes]float32)(p.State[p.Records[r+record]+at+first:]) }
			source := *line(1, c.Now+p.Source)
			for n, link := range p.Links {
				for i, other := range line(1, c.Now+p.Neighbours[n]) {
					source[i] += link * other
				}
			}
			left, right, up, down, now := line(1, c.Beside), line(1, c.Beside+1), line(0, c.Now), line(2, c.Now), line(1, c.Now)
			t := (*[Terms * Lanes]float32)(p.State[p.Records[r+1]+c.Terms+Terms*first:])
			for i := range Lanes {
				now[i] = p.Factor*(t[4*Lanes+i]*source[i]+t[i]*left[i]+t[Lanes+i]*right[i]+t[2*Lanes+i]*up[i]+t[3*Lanes+i]*down[i]) + p.Keep*now[i]
			}
		}
	}
}

func split(p *Splitting) {
	for r := range p.Rows {
		out, in := p.Out.row(r), p.In.row(r)
		for x, open := range p.Inside[:p.Columns] {
			var value float32
			if open != 0 {
				value = in[x]
			}
			out[x&1*p.Odd+x>>1] = value
		}
	}
}
