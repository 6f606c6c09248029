package contours

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
)

const cells = Orientations + 1

// sites are hypercolumns of a tiny lattice that has no data elsewhere.
var sites = [][2]int{{0, 1}, {2, 0}, {1, 1}}

func evidenceAt(site, cell int) float64 { return 3*float64(op.Random(site, cell, 0, 1)) - 2.5 }

// pairEnergy is K̂1·Wᵀ + K̂2·Wᴺ, written with the paper's vectors.
func pairEnergy(p Params, x, i, y, j int) float64 {
	tangent := func(cell int) r2.Vec { return r2.Rotate(r2.Vec{X: 1}, -float64(cell)*math.Pi/8, r2.Vec{}) }
	apart := func(a, b r2.Vec) float64 { return min(r2.Norm(r2.Sub(a, b)), r2.Norm(r2.Add(a, b))) }
	offset := r2.Vec{X: float64(sites[x][0] - sites[y][0]), Y: float64(sites[x][1] - sites[y][1])}
	distance, unit := r2.Norm(offset), r2.Unit(offset)
	along := math.Exp(-apart(tangent(i), tangent(j))/p.TurnTolerance) * math.Exp(-distance/p.ExcitationRange) * math.Exp(-apart(unit, tangent(i))/p.AxisTolerance)
	return p.Inhibition*math.Exp(-distance/p.InhibitionRange)*math.Exp(-apart(unit, tangent(i+4))) - p.Excitation*along
}

// energyOf returns Eq. 7 for the first few sites, whose cells' states may also be means.
func energyOf(p Params, count int) func(s []float64) float64 {
	pairs := make([][]float64, count*cells)
	for a := range pairs {
		pairs[a] = make([]float64, count*cells)
		for b := range pairs {
			switch x, i, y, j := a/cells, a%cells, b/cells, b%cells; {
			case x == y && i != j:
				pairs[a][b] = p.Exclusion
			case x != y && max(i, j) < Orientations:
				pairs[a][b] = pairEnergy(p, x, i, y, j)
			}
		}
	}
	return func(s []float64) (e float64) {
		for a, on := range s {
			e += on * (floats.Dot(pairs[a], s) - p.Exclusion)
			if a%cells < Orientations {
				e -= on * evidenceAt(a/cells, a%cells)
			}
		}
		return e
	}
}

// exactActivity sums over every state: one active cell for each site, or with an Exclusion any set of cells.
func exactActivity(p Params, count int) []float64 {
	energy, choices := energyOf(p, count), cells
	if p.Exclusion > 0 {
		choices = 1 << cells
	}
	s, sums, total := make([]float64, count*cells), make([]float64, count*cells), 0.0
	for state := range int(math.Pow(float64(choices), float64(count))) {
		for site := range count {
			set := state % choices
			state /= choices
			if p.Exclusion == 0 {
				set = 1 << set
			}
			for cell := range cells {
				s[site*cells+cell] = float64(set >> cell & 1)
			}
		}
		weight := math.Exp(-energy(s))
		floats.AddScaled(sums, weight, s)
		total += weight
	}
	floats.Scale(1/total, sums)
	return sums
}

// groupTiny averages over copies of the tiny lattice, which lie out of each other's reach.
func groupTiny(t *testing.T, p Params, count, copies int) []float64 {
	t.Helper()
	const pitch = 5
	sheet := compute.Image{Width: pitch * copies, Height: 2, Planes: Orientations}
	sheet.Pix = slices.Repeat([]float32{float32(math.NaN())}, sheet.Width*2*Orientations)
	each := func(visit func(x, y, site, cell int)) {
		for n := range copies * count * Orientations {
			site := n / Orientations % count
			visit(n/Orientations/count*pitch+sites[site][0], sites[site][1], site, n%Orientations)
		}
	}
	each(func(x, y, site, cell int) { sheet.Set(x, y, cell, float32(evidenceAt(site, cell))) })
	activity, err := Group(t.Context(), openCPU(t), sheet, p)
	if err != nil {
		t.Fatal(err)
	}
	means := make([]float64, count*cells)
	each(func(x, y, site, cell int) {
		means[site*cells+cell] += float64(activity.At(x, y, cell)) / float64(copies)
	})
	return means
}

func TestActivityAgreesWithEnumeration(t *testing.T) {
	for _, c := range []struct {
		method                        string
		exclusion, excitation, within float64
		count, copies                 int
	}{{Gibbs, 0, 3, 0.012, 3, 500}, {Gibbs, 1, 3, 0.012, 2, 500}, {MeanField, 0, 0.7, 0.012, 3, 1}, {MeanField, 0.25, 0.7, 0.025, 2, 1}} {
		p := Defaults()
		p.Method, p.Exclusion, p.Excitation, p.Inhibition, p.Reach, p.Sweeps = c.method, c.exclusion, c.excitation, c.excitation/2, 2, 80
		got := groupTiny(t, p, c.count, c.copies)
		for a, want := range exactActivity(p, c.count) {
			if a%cells < Orientations && !(math.Abs(got[a]-want) < c.within) {
				t.Errorf("%+v, site %d, cell %d: %.4f, want %.4f", c, a/cells, a%cells, got[a], want)
			}
		}
	}
}
