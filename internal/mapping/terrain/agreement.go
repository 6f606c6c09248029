package terrain

import (
	"fmt"
	"math"
	"slices"

	"github.com/bipole/bipole/internal/mapping/earth"
)

// heightAt is NaN where there is none.
func (m mosaic) heightAt(place earth.Place) (float64, error) {
	const hair = 1e-9 // degrees; a mesh without an area meets no sheet
	mesh := NewMesh(1, 1, 1, func(x, y float64) earth.Place { return earth.Place{Lon: place.Lon + x*hair, Lat: place.Lat + y*hair} })
	var height [1]float32
	err := m.sample(&mesh, height[:])
	return float64(height[0]), err
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func area(b earth.Box) float64 { return (b.East - b.West) * (b.North - b.South) }

// sameGround reports whether two boxes are all but equal.
func sameGround(a, b earth.Box) bool {
	shared, ok := a.Within(b)
	return ok && area(shared) > 0.9*max(area(a), area(b))
}

// CompareTiles holds each tile against an earlier one that overlaps it in a box. It warns of the first pair
// that differs, and refuses a folder, whose order is an accident, if they cannot both be its heights.
func (g *Ground) CompareTiles(box earth.Box) (notices []string, err error) {
	for i, later := range g.dem {
		for _, earlier := range g.dem[:i] {
			gap, compared, err := difference(earlier, later, box)
			if err != nil {
				return nil, err
			}
			if !compared {
				continue
			}
			// Sound models differ by the trees, and by the relief that the coarser one smooths away.
			usual := 15 + max(earlier.cellMetres(), later.cellMetres())/10
			pair := fmt.Sprintf("the DEM's tiles %s and %s overlap, and disagree by %.0f m", earlier.name, later.name, gap)
			if gap > usual && g.listing == "" && (gap > 5*usual || sameGround(earlier.box, later.box)) {
				return nil, fmt.Errorf("%s: keep only heights of one kind in the folder, or name one file with --dem", pair)
			}
			if gap > usual && notices == nil {
				notices = []string{pair + ": the first is used"}
			}
			break
		}
	}
	return notices, nil
}

// difference is the median distance between the heights of two sheets in a box, if they share more than a rim.
func difference(a, b *sheet, box earth.Box) (metres float64, compared bool, err error) {
	shared, ok := a.box.Within(b.box)
	if !ok || area(shared) < min(area(a.box), area(b.box))/10 {
		return 0, false, nil
	}
	if shared, ok = shared.Within(box); !ok {
		return 0, false, nil
	}
	const side = 6
	var gaps []float64
	for i := range side * side {
		across, up := (float64(i%side)+0.5)/side, (float64(i/side)+0.5)/side
		place := earth.Place{Lon: shared.West + across*(shared.East-shared.West), Lat: shared.South + up*(shared.North-shared.South)}
		var heights [2]float64
		for k, s := range []*sheet{a, b} {
			if heights[k], err = (mosaic{s}).heightAt(place); err != nil {
				return 0, false, err
			}
		}
		// The sea agrees in every layer.
		if gap := math.Abs(heights[0] - heights[1]); gap == gap && heights != [2]float64{} {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) < side {
		return 0, false, nil
	}
	return median(gaps), true, nil
}

// CompareSpots holds the DEM against a product's own heights, and warns if most of those on high ground disagree.
// They come from a coarse model, with or without the geoid, so each need only be near some height of its surroundings.
func (g *Ground) CompareSpots(spots []earth.Spot) (notices []string, err error) {
	const surroundings, slack, fewSpots = 1500, 150, 3 // metres, metres and a count
	var misses, ours, theirs []float64
	for _, spot := range spots {
		height, err := g.dem.heightAt(spot.Place)
		if err != nil {
			return nil, err
		}
		if height != height || max(math.Abs(height), spot.Height) < slack {
			continue
		}
		span, err := g.dem.span(MeshOver(earth.Around([]earth.Place{spot.Place}).Grow(surroundings)))
		if err != nil {
			return nil, err
		}
		misses = append(misses, max(span.Low-spot.Height, spot.Height-span.High)-spot.Height/5)
		ours, theirs = append(ours, height), append(theirs, spot.Height)
	}
	if len(misses) == 0 {
		return nil, nil
	}
	if miss := median(misses); miss <= slack || len(misses) < fewSpots && misses[0] <= 2*slack {
		return nil, nil
	}
	return []string{fmt.Sprintf("the DEM disagrees with the product's own heights: at %d of its grid points the median is %.0f m in the DEM, and %.0f m in the product. "+
		"Check that the DEM holds heights, and states their unit", len(misses), median(ours), median(theirs))}, nil
}
