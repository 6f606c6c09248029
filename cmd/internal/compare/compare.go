// Package compare runs several methods on one region of a scene, measures them, and draws a sheet and a page.
package compare

import (
	"context"
	"fmt"
	"image"
	"math"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/lab/quality"
	"github.com/bipole/bipole/internal/picture"
)

// Method turns intensity into intensity, or if it is not calibrated into a picture for the eye.
type Method struct {
	Name       string
	Parameters map[string]string
	Calibrated bool
	Run        func(ctx context.Context, device compute.Device, intensity compute.Image) (compute.Image, error)
}

// Result is one row of a comparison. A measure that does not apply, or cannot be taken, is nil.
type Result struct {
	Name             string            `json:"name"`
	Parameters       map[string]string `json:"parameters,omitempty"`
	Seconds          *float64          `json:"seconds"`
	ENL              *float64          `json:"enl"`
	MeanBias         *float64          `json:"mean_bias_db"`
	EdgePreservation *float64          `json:"edge_preservation"`
	PSNR             *float64          `json:"psnr_db"`
	SSIM             *float64          `json:"ssim"`
	Error            *float64          `json:"rms_error_db"`

	picture, ratio image.Image
}

// Report is a whole comparison. Its first result is the input itself.
type Report struct {
	Input   string       `json:"input"`
	Band    int          `json:"band"`
	Truth   string       `json:"truth,omitempty"`
	Region  [4]int       `json:"region"` // x, y, width, height
	Looks   float64      `json:"looks"`
	Device  compute.Info `json:"device"`
	Results []Result     `json:"results"`

	stretch picture.Stretch
	truth   image.Image
}

// Run compares the methods on a scene with the given number of looks. It calls starting before each.
func Run(ctx context.Context, device compute.Device, scene *Scene, looks float64, methods []Method, starting func(name string)) (*Report, error) {
	j := newJudge(scene, looks)
	report := &Report{
		Input: gdalname.Public(scene.Path), Band: scene.Band, Truth: gdalname.Public(scene.TruthPath),
		Looks: looks, Device: device.Info(), stretch: j.stretch,
		Region: [4]int{scene.Region.Min.X, scene.Region.Min.Y, scene.Region.Dx(), scene.Region.Dy()},
	}
	if scene.TruthPath != "" {
		report.truth = draw(j.stretch, j.truthLevel)
	}
	report.Results = []Result{j.measure(scene.Intensity)}
	report.Results[0].Name = "input"
	for _, method := range methods {
		starting(method.Name)
		output, seconds, err := timed(ctx, device, method, scene.Intensity)
		if err != nil {
			return nil, fmt.Errorf("%s: %s: %w", scene.Path, method.Name, err)
		}
		var result Result
		if method.Calibrated {
			result = j.measure(output)
			result.ratio = j.ratio(output)
		} else {
			result.picture = draw(picture.FitStretch(output.Pix), output)
		}
		result.Name, result.Parameters, result.Seconds = method.Name, method.Parameters, &seconds
		report.Results = append(report.Results, result)
	}
	return report, nil
}

func timed(ctx context.Context, device compute.Device, method Method, intensity compute.Image) (compute.Image, float64, error) {
	if device.Info().Backend == "vulkan" { // the first run compiles the pipelines
		if _, err := method.Run(ctx, device, intensity); err != nil {
			return compute.Image{}, 0, err
		}
	}
	start := time.Now()
	output, err := method.Run(ctx, device, intensity)
	return output, time.Since(start).Seconds(), err
}

// judge holds what every method is measured against.
type judge struct {
	*Scene
	looks                             float64
	level, truthLevel, truthAmplitude compute.Image
	flat                              []image.Rectangle
	edges                             []quality.Edge
	stretch                           picture.Stretch
}

func newJudge(scene *Scene, looks float64) *judge {
	j := &judge{Scene: scene, looks: looks, level: quality.Decibels(scene.Intensity)}
	j.flat, j.edges = quality.FlatBlocks(j.level), quality.FindEdges(j.level)
	j.truthLevel, j.truthAmplitude = quality.Decibels(scene.Truth), quality.Map(scene.Truth, math.Sqrt)
	// Speckle has a long dark tail in dB, which would take up the range and leave every result pale.
	j.stretch = picture.FitStretch(j.level.Pix)
	j.stretch.Low += min(float32(10/looks), (j.stretch.High-j.stretch.Low)/4)
	return j
}

func (j *judge) measure(output compute.Image) Result {
	level := quality.Decibels(output)
	result := Result{
		ENL:              known(quality.Looks(output, j.flat)),
		MeanBias:         known(quality.MeanBias(j.Intensity, output)),
		EdgePreservation: known(quality.EdgePreservation(j.level, level, j.edges)),
		picture:          draw(j.stretch, level),
	}
	if j.TruthPath != "" {
		amplitude := quality.Map(output, math.Sqrt)
		result.PSNR, result.SSIM = known(quality.PSNR(j.truthAmplitude, amplitude)), known(quality.SSIM(j.truthAmplitude, amplitude))
		result.Error = known(quality.RMSError(j.truthLevel, level))
	}
	return result
}

// ratio draws the input's amplitude over the output's, to three standard deviations of speckle either side of 1.
func (j *judge) ratio(output compute.Image) image.Image {
	ratio := compute.NewImage(output.Width, output.Height, 1)
	for i, v := range output.Pix {
		ratio.Pix[i] = float32(math.Sqrt(float64(j.Intensity.Pix[i]) / max(float64(v), 0x1p-126)))
	}
	reach := float32(min(1, 1.5/math.Sqrt(j.looks)))
	return draw(picture.Stretch{Low: 1 - reach, High: 1 + reach}, ratio)
}

func draw(stretch picture.Stretch, m compute.Image) image.Image {
	return stretch.Image(m.Pix, m.Width, m.Height)
}

func known(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
