// Package simd holds the CPU backend's inner loops: for each, a portable Go
// version that defines it, and AVX-512, AVX2 and NEON twins that gen writes.
//
// The loops check nothing, and most make a band of rows in one call. A twin works
// in whole cache lines: it may write a row up to the next multiple of [Lanes]
// samples, and read up to [Overrun] samples past what it needs, on either side.
// What it makes of those is arbitrary, and never reaches the samples that were asked for.
package simd

// The tag purego leaves the twins out, so that hot runs even while they are stale.
//go:generate go run -tags purego ../../cpu/internal/lower/hot -o formulas.txt enhance enhance/clear despeckle despeckle/joint despeckle/lee-sigma texture smooth segment contours stereo flow
//go:generate go run ./gen

const (
	// Lanes is the number of samples in the widest vector, and in a cache line.
	Lanes = 16
	// Block is the most samples that a loop handles at once.
	Block = 8 * Lanes
	// Overrun bounds a twin's stray reads.
	Overrun = 4 * Lanes
	// BandRows is the most rows in a band.
	BandRows = 8
)

// Band locates rows that need not be evenly spaced: row r starts at Data[Rows[r]].
type Band struct {
	Data []float32
	Rows [BandRows]int
}

func (b *Band) row(r int) []float32 { return b.Data[b.Rows[r]:] }

// Pass is what the loops share that make one band from another. Rows and Columns are positive.
type Pass struct {
	Out, In       Band
	Rows, Columns int
}

// Tier is one instruction set's version of every loop. The argument's type says what a loop computes.
type Tier struct {
	Name     string
	Evaluate func(*Evaluation)
	// Compiled does what Evaluate would, to the bit, for the code whose listing is its key.
	Compiled map[string]func(*Evaluation)
	// Weigh sets dst[x] = Σ weights[t]·rows[t][x] for x < n. It needs at least one weight.
	Weigh       func(dst []float32, rows [][]float32, weights []float32, n int)
	Sum         func(*Sum)
	Halve, Grow func(*Resampling)
	Mirror      func(*Ends)
	Filter      func(*Filtering)
	Orient      func(*OrientedBank)
	Multiply    func(*Product)
	Admit       func(*Admission)
	Relax       func(*Relaxation)
	Couple      func(*CoupledRelaxation)
	Split       func(*Splitting)
	Merge       func(*Merging)
	Scale       func(*Scaling)
	Difference  func(*Differencing)
	// Burn does BurnWork·rounds multiply-adds in registers, to measure the peak rate.
	Burn     func(rounds int)
	BurnWork int
}

var portable = &Tier{"portable", evaluate, nil, weigh, sum, halve, grow, mirror, filter, orient, multiply, admit, relax, couple, split, merge, scale, difference, burn, 8}

// Tiers lists the tiers that this processor runs, fastest first.
func Tiers() []*Tier { return append(vectorTiers(), portable) }

var burnt float32

func burn(rounds int) {
	var a, b, c, d, e, f, g, h float32 = 1, 2, 3, 4, 5, 6, 7, 8
	k := burnt
	for range rounds {
		a, b, c, d, e, f, g, h = a*k+k, b*k+k, c*k+k, d*k+k, e*k+k, f*k+k, g*k+k, h*k+k
	}
	if sum := a + b + c + d + e + f + g + h; sum < 0 { // never; it keeps the loop alive
		burnt = sum
	}
}
