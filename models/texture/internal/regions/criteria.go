package regions

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bipole/bipole/compute"
)

// faintestWall is the height of l under which a ridge parts nothing.
const faintestWall = 0.005

// walls prices a merger by the height of the boundary field between two cells, so that its lowest ridges go first.
// Small cells go sooner, since they are mostly flaws in a texture, or the inside of a wide break.
type walls struct {
	sizes   []float64
	highest float64 // cells behind a higher wall stay apart
}

func newWalls(p partition, highest float64) *walls {
	w := &walls{highest: highest}
	for _, nodes := range p.members() {
		w.sizes = append(w.sizes, float64(len(nodes)))
	}
	return w
}

func (*walls) changes(_, _ int) []float64 { return nil }

func (w *walls) cost(a, b int32, between border) float64 {
	height := between.height / between.length
	if height > w.highest {
		return math.Inf(1)
	}
	return height * math.Pow(w.sizes[a]*w.sizes[b]/(w.sizes[a]+w.sizes[b]), 0.7)
}

func (w *walls) absorb(a, b int32, _ border) { w.sizes[a] += w.sizes[b] }

const (
	borderPrice       = 5     // nats for each link of a border
	chanceNodes       = 1000  // small regions differ by chance, by about as much as distinct ones of this size
	nearSpan, farSpan = 3, 10 // in nodes
	shortestJudged    = 24    // links of a border, under which noise hides its abruptness
	thinnest          = 5     // area over outline, in nodes, of a region that is no strip
)

// description prices a merger by how much longer it makes the description of the
// features, less the border that it saves. Drifts and strips are merged at a discount.
type description struct {
	gaussians
	features    compute.Image
	unit        float64
	backscatter bool
	labels      []int32
	outlines    []float64
	broken      []float64 // the sum of the boundary field in each region
	distinct    float64   // regions that differ by more stay apart
}

func newDescription(p partition, e Evidence, distinct float64) *description {
	broken := make([]float64, p.count)
	for i, label := range p.labels {
		if label != none {
			broken[label] += float64(e.Boundary.Pix[i])
		}
	}
	return &description{e.ofChannels(p), e.Features, e.Unit, e.Backscatter, p.labels, p.outlines(), broken, distinct}
}

func (d *description) cost(a, b int32, between border) float64 {
	cost := d.added(d.regions[a], d.regions[b])*abruptness(between)*d.solidity(a, b, between) - borderPrice*between.length
	if d.backscatter {
		cost += d.levelStep(a, b)
	}
	// Telling the two regions' nodes apart takes this many nats, which makes distinct independent of their sizes.
	m, n := d.regions[a].size, d.regions[b].size
	if naming := m*math.Log1p(n/m) + n*math.Log1p(m/n); cost > d.distinct*(naming+min(chanceNodes, float64(len(d.labels))/10)) {
		return math.Inf(1)
	}
	return cost
}

// levelStep prices a step in backscatter by its size alone. By description, a region that
// had once taken in both water and land would grow wide enough to take in all the rest.
func (d *description) levelStep(a, b int32) float64 {
	const weight = 0.4 // which parts two large regions whose levels differ by the speckle's mean size
	x, y := d.regions[a], d.regions[b]
	step := (x.sums[BrightnessPlane]/x.size - y.sums[BrightnessPlane]/y.size) / d.unit
	return weight * step * step * x.size * y.size / (x.size + y.size)
}

// changes holds the features' change across a link, first between the nodes that lie nearSpan to each side of it, then farSpan.
func (d *description) changes(i, j int) []float64 {
	f := d.features
	x, y, dx, dy := i%f.Width, i/f.Width, j%f.Width-i%f.Width, j/f.Width-i/f.Width
	changes := make([]float64, 0, 2*f.Planes)
	for _, span := range [2]int{nearSpan, farSpan} {
		before := max(y-span*dy, 0)*f.Width + max(x-span*dx, 0)
		after := min(y+(span+1)*dy, f.Height-1)*f.Width + min(x+(span+1)*dx, f.Width-1)
		if d.labels[before] != d.labels[i] || d.labels[after] != d.labels[j] {
			return nil
		}
		for at := 0; at < len(f.Pix); at += len(d.labels) {
			changes = append(changes, float64(f.Pix[at+after]-f.Pix[at+before]))
		}
	}
	return changes
}

// abruptness is 1 for regions that meet in a step, whose whole change lies near their
// border, and almost 0 for parts of a slow drift, whose change grows with the span.
func abruptness(between border) float64 {
	near, far := between.changes[:len(between.changes)/2], between.changes[len(between.changes)/2:]
	whole := floats.Norm(far, 2)
	if whole == 0 || between.length < shortestJudged {
		return 1
	}
	const drift, step, least = 0.42, 0.62, 0.05 // a straight ramp gives 1/3
	return min(max((floats.Norm(near, 2)/whole-drift)/(step-drift), least), 1)
}

// solidity is under 1 if either region is a thin strip beside the other. The wavelets see
// a border, and the image's rim, as a texture of its own, which would else keep a label.
func (d *description) solidity(a, b int32, between border) float64 {
	// In a small image every region is narrow.
	solidity, thin := 1.0, min(thinnest, math.Sqrt(float64(len(d.labels)))/24)
	for _, k := range [2]int32{a, b} {
		if 4*between.length > d.outlines[k] {
			width := d.regions[k].size / d.outlines[k] / thin
			// A strip that is mostly break is the inside of a doubled border.
			whole := max((0.45-d.broken[k]/d.regions[k].size)/0.25, 0.01)
			solidity = min(solidity, width*width, whole)
		}
	}
	return solidity
}

func (d *description) absorb(a, b int32, between border) {
	d.broken[a] += d.broken[b]
	d.outlines[a] += d.outlines[b] - 2*between.length
	d.regions[a] = d.regions[a].plus(d.regions[b])
}
