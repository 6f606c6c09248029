package illustrate

import (
	"image"
	"strconv"

	"git.sr.ht/~sbinet/gg"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/picture"
)

// Places draws one plane in grey, enlarged if it is small, with numbered frames round the places.
func Places(m compute.Image, places ...image.Rectangle) image.Image {
	zoom := max(480/max(m.Width, m.Height), 1)
	canvas := gg.NewContextForImage(picture.Enlarge(picture.FitStretch(m.Pix).Image(m.Pix, m.Width, m.Height), zoom))
	pen := max(float64(max(canvas.Width(), canvas.Height())/800), 1)
	canvas.Scale(pen, pen)
	canvas.SetLineWidth(2 * pen)
	unit := float64(zoom) / pen
	for i := len(places) - 1; i >= 0; i-- { // the first ends on top
		frame, label := places[i].Inset(-1), strconv.Itoa(i+1)
		x, y := unit*float64(frame.Min.X), unit*float64(frame.Min.Y)
		canvas.SetRGB255(0, 114, 178)
		if i == 0 {
			canvas.SetRGB255(213, 94, 0)
		}
		canvas.DrawRectangle(x, y, unit*float64(frame.Dx()), unit*float64(frame.Dy()))
		canvas.Stroke()
		width, _ := canvas.MeasureString(label)
		x, y = max(x-1, 0), max(y-14, 0)
		canvas.DrawRectangle(x, y, width+6, 14)
		canvas.Fill()
		canvas.SetRGB(1, 1, 1)
		canvas.DrawString(label, x+3, y+11)
	}
	return canvas.Image()
}
