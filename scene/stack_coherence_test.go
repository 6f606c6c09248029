package scene_test

import (
	"image"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/stimuli"
	"github.com/bipole/bipole/models/despeckle"
	"github.com/bipole/bipole/scene"
)

// coherentDate has one look, in whose echo a share of the power is the same on every date.
func coherentDate(truth compute.Image, coherence float64, date uint64) compute.Image {
	lasting, own := rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(2, date))
	part := func() float64 {
		return math.Sqrt(coherence)*lasting.NormFloat64() + math.Sqrt(1-coherence)*own.NormFloat64()
	}
	m := compute.NewImage(truth.Width, truth.Height, 1)
	for i, v := range truth.Pix {
		inPhase, inQuadrature := part(), part()
		m.Pix[i] = v * float32(inPhase*inPhase+inQuadrature*inQuadrature) / 2
	}
	return m
}

func TestDatesThatShareTheirSpeckleAreNoWorseThanOne(t *testing.T) {
	truth := stimuli.Paint(192, 192, func(x, y float64) float64 { return float64(1 + (int(x)/37*3+int(y)/29)%4) })
	for _, coherence := range []float64{0, 0.7, 0.95} {
		s := newSeries(t)
		for date := range 4 {
			s.add(coherentDate(truth, coherence, uint64(date)), 0, 0)
		}
		together, found := s.results(despeckle.Defaults(), scene.Options{})
		alone, _ := processAlone(t, s.Inputs[0])
		measured, err := strconv.ParseFloat(found[0][0].Estimates["coherence"], 64)
		if err != nil || math.Abs(measured*measured-coherence*coherence) > 0.15 {
			t.Errorf("at a coherence of %g it finds %v", coherence, found[0][0].Estimates)
		}
		if ours, single := errorInDB(truth, together[0]), errorInDB(truth, alone); !(ours < 1.03*single) {
			t.Errorf("at a coherence of %g the error is %.2f dB, and %.2f alone", coherence, ours, single)
		}
	}
}

func TestASmallFaintChangeIsKept(t *testing.T) {
	s, truth := newSeries(t), stimuli.Paint(200, 200, func(_, _ float64) float64 { return 1 })
	changed := func(at image.Point) bool { return at.X%40 >= 32 && at.Y%40 >= 32 }
	for date := range 4 {
		m := stimuli.SensorSpeckle(truth, 4, uint64(date))
		for i := range m.Pix {
			if date == 0 && changed(image.Pt(i%m.Width, i/m.Width)) {
				m.Pix[i] /= 2
			}
		}
		s.add(m, 0, 0)
	}
	got, _ := s.results(despeckle.Defaults(), scene.Options{})
	var drops []float64
	first, second := quality.Decibels(got[0]), quality.Decibels(got[1])
	for i, v := range first.Pix {
		if changed(image.Pt(i%first.Width, i/first.Width)) {
			drops = append(drops, float64(second.Pix[i]-v))
		}
	}
	if kept := stat.Mean(drops, nil) / 3; kept < 0.33 {
		t.Errorf("a drop of 3 dB over 8x8 pixels keeps %.2f of its depth", kept)
	}
}
