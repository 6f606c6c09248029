package product

import (
	"fmt"
	"image"
	"math"
	"slices"
	"sync"

	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/sentinel1"
)

// The least power of a valid pixel: with noise subtracted, which may leave it negative, and without.
const denoisedFloor, plainFloor = 1e-5, 1e-10

// bandWriter floors one polarisation of the output, counts it, and writes it.
type bandWriter struct {
	run      *run
	out      *pipeline.Output
	band     int                  // of the output
	channels []*sentinel1.Channel // of each slice
	floor    float64

	counting            sync.Mutex
	sum                 float64
	valid, floored, sea int64
}

func (r *run) newBandWriter(out *pipeline.Output, outputBand int) *bandWriter {
	w := &bandWriter{run: r, out: out, band: outputBand, floor: plainFloor}
	for _, s := range r.slices {
		w.channels = append(w.channels, s.Channels[r.chosen()[outputBand]])
	}
	if !r.chain.calibrated() {
		w.floor = -math.MaxFloat32
	} else if slices.ContainsFunc(w.channels, (*sentinel1.Channel).Denoises) {
		w.floor = denoisedFloor
	}
	return w
}

func (w *bandWriter) write(window image.Rectangle, samples []float32) error {
	var sum float64
	var valid, floored int64
	floor := float32(w.floor)
	for i, v := range samples {
		if v >= floor {
			sum, valid = sum+float64(v), valid+1
		} else if v < floor {
			samples[i] = floor
			floored++
		}
	}
	w.counting.Lock()
	w.sum += sum + float64(floored)*float64(floor)
	w.valid += valid + floored
	w.floored += floored
	w.counting.Unlock()
	return w.out.WriteIntensity(w.band, window, samples)
}

// writeTile writes a tile of a map, and its layers after the last polarisation.
func (w *bandWriter) writeTile(made warp.Tile) error {
	w.counting.Lock()
	w.sea += int64(made.Sea)
	w.counting.Unlock()
	if w.run.chain.Map.STAC {
		w.run.mapping.outline.Add(made)
	}
	for i, layer := range made.Layers {
		if err := w.out.Write(len(w.run.chosen())+i, made.Window, layer); err != nil {
			return err
		}
	}
	return w.write(made.Window, made.Values)
}

// report rewrites the band's report to tell of it as it was written.
func (w *bandWriter) report() {
	chain, report := w.run.chain, &w.run.Report
	b := &report.Bands[w.band]
	b.Number, b.Reason = w.channels[0].Number, "calibrated to "+string(chain.Quantity)
	for _, c := range w.channels {
		b.AddNotices(unsaid(b.Notices(), c.Notices)...)
	}
	b.Valid, b.Floored, b.Floor, b.Mean, b.MeanUnits = w.valid, w.floored, 0, 0, ""
	if chain.calibrated() {
		b.Mean, b.MeanUnits = float64(float32(w.sum/float64(max(w.valid, 1)))), string(band.Intensity)
	}
	if w.floored > 0 {
		b.Floor = w.floor
	}
	if w.band == 0 && w.sea > 0 {
		report.Notices = append(report.Notices, fmt.Sprintf("the DEM has no height for %d pixels (%.3g%% of the map), which are taken to be at sea level",
			w.sea, 100*float64(w.sea)/float64(w.valid)))
	}
}
