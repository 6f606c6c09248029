package looks

import (
	"fmt"
	"image"
	"math"
	"strconv"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/hostimage"
	"github.com/bipole/bipole/internal/tile"
)

// Finding is a band's speckle as it is to be used, and what to tell of it.
type Finding struct {
	Speckle
	Found   map[string]string // for tile.Plan
	Notices []string
}

// The names of a speckle's estimates.
const looksName, correlationX, correlationY = "looks", "correlation_x", "correlation_y"

// Estimates is [Estimate] by name. It is empty where the patches do not tell.
func Estimates(patches []compute.Image) tile.Estimates { return named(Estimate(patches)) }

func named(speckle Speckle, known bool) tile.Estimates {
	if !known {
		return tile.Estimates{}
	}
	return tile.Estimates{looksName: speckle.Looks, correlationX: speckle.Correlation[0], correlationY: speckle.Correlation[1]}
}

// Estimator measures the speckle alone, in some patches of a band that is read as the given quantity.
func Estimator(reads tile.Quantity, patches int) tile.Estimator {
	run := func(sample tile.Sample) tile.Estimates {
		if reads == tile.Intensity {
			return Estimates(sample.Patches)
		}
		return Estimates(hostimage.MapAll(sample.Patches, func(patch compute.Image) compute.Image { return hostimage.Map(patch, hostimage.Square) }))
	}
	return tile.Estimator{Name: fmt.Sprintf("looks of %d patches", patches), Patches: patches, Run: run}
}

// From undoes [Estimates], and gives what [Estimate] gave. Estimates may come from a file, so it holds them to their bounds.
func From(estimates tile.Estimates) (Speckle, bool) {
	looks, known := estimates[looksName]
	if !known {
		return Speckle{Looks: 1}, false
	}
	return Speckle{min(max(looks, Fewest), Most), [2]float64{correlationIn(estimates, correlationX), correlationIn(estimates, correlationY)}}, true
}

func correlationIn(estimates tile.Estimates, name string) float64 {
	return min(max(estimates[name], 0), mostCorrelation)
}

// Choose takes the looks that were given, or with 0 those of an estimate.
func Choose(estimate Speckle, known bool, given float64) Finding {
	f := Finding{Speckle: estimate, Found: map[string]string{}}
	switch {
	case given > 0:
		f.Looks = given
	case known:
		// What is used is what is printed, so that --looks can repeat a run.
		f.Looks = math.Round(f.Looks*100) / 100
		f.Found["looks"] = strconv.FormatFloat(f.Looks, 'f', -1, 64)
		if f.Looks >= Most {
			f.Notices = append(f.Notices, "the estimate of the looks is at its cap of 1000, so little is smoothed: the band has no speckle, "+
				"or was filtered or much enlarged; if it has some, give the looks")
		}
	default:
		f.Found["looks"] = "1 (assumed: the scene is too small or too flat to tell)"
	}
	return f
}

// Misregistered gives a notice if the ground of the later date lies plainly elsewhere than that of the earlier.
func Misregistered(earlier, later []compute.Image) []string {
	shift := shiftOf(earlier, later)
	if shift == (image.Point{}) {
		return nil
	}
	return []string{fmt.Sprintf("it looks misregistered by about %d columns and %d rows against the date before, "+
		"which doubles edges and points: co-register the dates, or geocode them with one DEM", shift.X, shift.Y)}
}
