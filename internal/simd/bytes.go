package simd

// Differencing parts n samples, a multiple of 4·Lanes, into the planes of their bytes from the highest down.
// Each byte is less the same byte of the sample before, so In starts with one more: Out[k·n + i] is from In[i+1] and In[i].
type Differencing struct {
	Out []byte
	In  []uint32
}

// Difference runs on the fastest tier.
func (p *Differencing) Difference() { fastest.Difference(p) }

func difference(p *Differencing) {
	n := len(p.In) - 1
	for k := range 4 {
		for i := range n {
			p.Out[k*n+i] = byte(p.In[i+1]>>(24-8*k)) - byte(p.In[i]>>(24-8*k))
		}
	}
}
