package stack

import (
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"unsafe"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline/band"
	"github.com/bipole/bipole/internal/tile"
)

// scratch is planes of samples on disk, which start as 0. Windows that do not overlap may be used at once.
type scratch struct {
	file   *os.File
	bounds image.Rectangle
}

// newScratch makes a file in a folder. Where the system allows it the file has no name, so that a kill leaves nothing.
func newScratch(folder string, bounds image.Rectangle, planes int) (*scratch, error) {
	file, err := os.CreateTemp(folder, ".bipole-scratch-")
	if err != nil {
		return nil, err
	}
	s := &scratch{file, bounds}
	_ = os.Remove(file.Name()) // or else when it is closed
	if err := file.Truncate(s.offset(planes, bounds.Min)); err != nil {
		s.close()
		return nil, s.blame(err)
	}
	return s, nil
}

func (s *scratch) close() {
	s.file.Close()
	_ = os.Remove(s.file.Name())
}

func (s *scratch) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the stack's working file in %s: %w", filepath.Dir(s.file.Name()), outfile.Cause(err))
}

func (s *scratch) offset(plane int, at image.Point) int64 {
	at = at.Sub(s.bounds.Min)
	return 4 * ((int64(plane)*int64(s.bounds.Dy())+int64(at.Y))*int64(s.bounds.Dx()) + int64(at.X))
}

func (s *scratch) eachRow(plane int, window image.Rectangle, samples []float32, move func([]byte, int64) (int, error)) error {
	for row := range window.Dy() {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&samples[row*window.Dx()])), 4*window.Dx())
		if _, err := move(bytes, s.offset(plane, window.Min.Add(image.Pt(0, row)))); err != nil {
			return s.blame(err)
		}
	}
	return nil
}

func (s *scratch) read(plane int, window image.Rectangle, samples []float32) error {
	return s.eachRow(plane, window, samples, s.file.ReadAt)
}

// combine adds m to a window, or keeps the greater of the two. NaN changes nothing.
func (s *scratch) combine(how op.Combine, plane int, window image.Rectangle, m compute.Image) error {
	totals := make([]float32, m.Width)
	for y := range m.Height {
		row := image.Rect(window.Min.X, window.Min.Y+y, window.Max.X, window.Min.Y+y+1)
		err := s.read(plane, row, totals)
		for x, v := range m.Pix[y*m.Width:][:m.Width] {
			if how == op.Total && v == v {
				totals[x] += v
			} else if v > totals[x] {
				totals[x] = v
			}
		}
		if err = errors.Join(err, s.eachRow(plane, row, totals, s.file.WriteAt)); err != nil {
			return err
		}
	}
	return nil
}

// guide reads the first planes, for a band whose first pixel lies at corner.
func (s *scratch) guide(planes int, corner image.Point) tile.Guide {
	return tile.Guide{Planes: planes, Read: func(plane int, window image.Rectangle, samples []float32) error {
		return s.read(plane, window.Add(corner), samples)
	}}
}

// quotient is a plane over the next one, as a band that has no data where that is 0.
func (s *scratch) quotient(plane int) band.Source {
	read := func(window image.Rectangle, samples []float32) error {
		weights := make([]float32, window.Dx())
		window = window.Add(s.bounds.Min)
		err := s.read(plane, window, samples)
		for y := 0; y < window.Dy() && err == nil; y++ {
			err = s.read(plane+1, image.Rect(window.Min.X, window.Min.Y+y, window.Max.X, window.Min.Y+y+1), weights)
			for x, weight := range weights {
				samples[y*len(weights)+x] /= weight // 0/0 is NaN
			}
		}
		return err
	}
	return band.Source{Width: s.bounds.Dx(), Height: s.bounds.Dy(), Units: band.Intensity, Read: read}
}
