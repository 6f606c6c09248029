package simd

// Terms is how many numbers give a pixel's target in a diffusion: the weights of its neighbours
// to the left, right, above and below, and its source. Those of a row's even pixels, or of its
// odd ones, lie together: Lanes of the first term, Lanes of the second, and so on in turn.
const Terms = 5

func termAt(term, i int) int { return (i/Lanes*Terms+term)*Lanes + i%Lanes }

// Open is the mask of a pixel or a link that exists. That of any other is 0.
const Open = ^uint32(0)

// Admission brings a band into a diffusion. It divides each pixel's permeabilities and source by its
// total outflow to make Terms, and copies Start to State. Both get Half even pixels, a multiple of
// Lanes, and further on as many odd ones. All is 0 for a pixel x that Inside[x+1] does not open.
type Admission struct {
	Right, Up, Down, Decay, Source, Start Band
	Terms, State                          Band
	OddTerms, OddState                    int
	Inside                                []uint32
	OpenAbove, OpenBelow                  [BandRows]uint32
	Rows, Half                            int
	Leak                                  float32 // is added to Decay
}

// Relaxation is one step of diffusion for half of the pixels in a band. Row r lies at Records[r+1]
// in State, between its neighbours, and takes Colours[r mod 2]. For i < Half, a multiple of Lanes:
//
//	target = T₄[i] + T₀[i]·Beside[i] + T₁[i]·Beside[i+1] + T₂[i]·(Now above)[i] + T₃[i]·(Now below)[i]
//	Next[i] = Factor·target + Keep·Now[i]
type Relaxation struct {
	State        []float32
	Records      []int
	Colours      [2]Colour
	Rows, Half   int
	Factor, Keep float32
}

// Colour is where, in a record, the lines for one parity start. Next may be Now.
type Colour struct{ Terms, Now, Next, Beside int }

// Merging zips each row's even pixels, at In, with its odd ones, Odd samples further on.
type Merging struct {
	Pass
	Odd int
}

func admit(p *Admission) {
	for r := range p.Rows {
		read := func(b *Band, x int, mask uint32) float32 {
			if mask&p.Inside[x+1] == 0 {
				return 0
			}
			return b.Data[b.Rows[r]+x]
		}
		for x := range 2 * p.Half {
			values := [Terms]float32{0, read(&p.Right, x, p.Inside[x+2]), read(&p.Up, x, p.OpenAbove[r]), read(&p.Down, x, p.OpenBelow[r]), read(&p.Source, x, Open)}
			if p.Inside[x+1] != 0 {
				values[0] = read(&p.Right, x-1, Open)
				inverse := 1 / (read(&p.Decay, x, Open) + p.Leak + values[0] + values[1] + values[2] + values[3])
				for term := range values {
					values[term] *= inverse
				}
			}
			for term, value := range values {
				p.Terms.row(r)[x%2*p.OddTerms+termAt(term, x/2)] = value
			}
			p.State.row(r)[x%2*p.OddState+x/2] = read(&p.Start, x, Open)
		}
	}
}

func relax(p *Relaxation) {
	for r := range p.Rows {
		c := p.Colours[r%2]
		for first := 0; first < p.Half; first += Lanes {
			line := func(record, at int) *[Lanes]float32 { return (*[Lanes]float32)(p.State[p.Records[r+record]+at+first:]) }
			left, right, up, down, now, next := line(1, c.Beside), line(1, c.Beside+1), line(0, c.Now), line(2, c.Now), line(1, c.Now), line(1, c.Next)
			t := (*[Terms * Lanes]float32)(p.State[p.Records[r+1]+c.Terms+Terms*first:])
			for i := range Lanes {
				next[i] = p.Factor*(t[4*Lanes+i]+t[i]*left[i]+t[Lanes+i]*right[i]+t[2*Lanes+i]*up[i]+t[3*Lanes+i]*down[i]) + p.Keep*now[i]
			}
		}
	}
}

func merge(p *Merging) {
	for r := range p.Rows {
		out, in := p.Out.row(r)[:p.Columns], p.In.row(r)
		for x := range out {
			out[x] = in[x&1*p.Odd+x>>1]
		}
	}
}
