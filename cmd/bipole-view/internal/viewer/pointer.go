package viewer

import (
	"image"
	"math"
)

// pointer is the mouse, in the frame's pixels.
type pointer struct {
	at       image.Point
	inside   bool
	holding  grip
	scrolled float64 // less than a notch, as a touchpad gives
}

type grip int

const (
	nothing grip = iota
	theScene
	theWipe
)

// Point follows the mouse.
func (v *Viewer) Point(at image.Point) {
	switch v.pointer.holding {
	case theScene:
		v.pan(v.pointer.at.Sub(at))
	case theWipe:
		v.wipe = min(max(float64(at.X)/float64(max(v.camera.port.X, 1)), 0), 1)
	}
	v.pointer.at, v.pointer.inside = at, true
}

// Leave says that the mouse has left the window.
func (v *Viewer) Leave() { v.pointer.inside = false }

// Button starts or ends a drag: of the wipe if the mouse is on it, or else of the scene.
func (v *Viewer) Button(down bool) {
	switch {
	case !down:
		v.pointer.holding = nothing
	case math.Abs(float64(v.pointer.at.X-v.wipeColumn())) <= 8*v.pen.scale:
		v.pointer.holding = theWipe
	default:
		v.pointer.holding = theScene
	}
}

// Scroll zooms about the mouse, in by one level for each notch.
func (v *Viewer) Scroll(notches float64) {
	whole, rest := math.Modf(v.pointer.scrolled + notches)
	v.pointer.scrolled = rest
	if whole != 0 {
		v.zoomTo(v.camera.level-int(whole), v.pointer.at)
	}
}

func (v *Viewer) pan(by image.Point) {
	v.moved = true
	v.camera.pan(by)
}

func (v *Viewer) zoomTo(level int, still image.Point) {
	v.moved = true
	v.camera.zoomTo(level, still)
}
