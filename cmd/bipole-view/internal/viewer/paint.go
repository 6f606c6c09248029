package viewer

import (
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
)

var (
	backdrop = color.RGBA{28, 28, 32, 255}
	unread   = color.RGBA{40, 52, 72, 255}
	noData   = color.RGBA{56, 28, 44, 255}
	accent   = color.RGBA{255, 176, 48, 255}
	ink      = color.RGBA{228, 228, 228, 255}
	paper    = color.RGBA{12, 12, 14, 255}

	labelColours = []color.RGBA{
		{230, 159, 0, 255}, {0, 158, 115, 255}, {213, 60, 40, 255}, {86, 180, 233, 255}, {240, 228, 66, 255}, {204, 121, 167, 255},
		{120, 70, 220, 255}, {140, 220, 90, 255}, {150, 90, 40, 255}, {255, 255, 255, 255}, {255, 40, 220, 255}, {40, 255, 230, 255},
	}
)

// palette gives each shade's four bytes, as one little-endian word.
type palette [256]uint32

func word(c color.RGBA) uint32 { return binary.LittleEndian.Uint32([]byte{c.R, c.G, c.B, c.A}) }

func newPalette(colour func(shade uint8) color.RGBA) *palette {
	p := &palette{word(noData)}
	for shade := 1; shade < len(p); shade++ {
		p[shade] = word(colour(uint8(shade)))
	}
	return p
}

var (
	greys = newPalette(func(s uint8) color.RGBA { return color.RGBA{s, s, s, 255} })
	// blues marks input that stands where a result is still to come. Its blue is the grey, for labels to be laid over.
	blues = newPalette(func(s uint8) color.RGBA { return color.RGBA{s / 2, s - s/4, s, 255} })
	hues  = newPalette(func(s uint8) color.RGBA { return labelColours[int(s-1)%len(labelColours)] })
)

func fill(to *image.RGBA, area image.Rectangle, c color.RGBA) {
	draw.Draw(to, area, image.NewUniform(c), image.Point{}, draw.Src)
}

// shownResult is the layer on the right of the wipe. It is nil before filling-in has a first picture.
func (v *Viewer) shownResult() *layer {
	if v.filling != nil {
		return v.filling.shown
	}
	return v.result
}

// paintScene draws both sides of the wipe, and returns what the model estimated.
func (v *Viewer) paintScene(to *image.RGBA) (found string) {
	port, right := image.Rectangle{Max: v.camera.port}, v.resultSide()
	fill(to, port, backdrop)
	fill(to, v.camera.toScreen(image.Rectangle{Max: v.camera.scene}).Intersect(port), unread)
	for _, area := range v.areas(v.input, port) {
		if t := v.pool.cache.nearest(v.key(v.input, area)); t != nil {
			v.camera.paint(to, image.Rect(0, 0, right.Min.X, port.Max.Y), t, greys)
			v.camera.paint(to, right, t, blues)
		}
	}
	result := v.shownResult()
	if result == nil {
		return ""
	}
	for _, area := range v.areas(result, right) {
		if t := v.shownTile(result, area); t != nil {
			colours := greys
			found = t.found
			if t.kind == labels {
				colours = hues
			}
			v.camera.paint(to, right, t, colours)
		}
	}
	return found
}

func (v *Viewer) shownTile(l *layer, area image.Rectangle) *shadedTile {
	key := v.key(l, area)
	key.level = max(v.camera.level, 0)
	return v.pool.cache.nearest(key)
}

// paint draws the part of a tile that lies in clip. The tile is at the camera's level or a coarser one.
func (c camera) paint(to *image.RGBA, clip image.Rectangle, t *shadedTile, colours *palette) {
	place, shift := c.toScreen(t.area), uint(t.level-c.level)
	clip = clip.Intersect(place)
	width, height := t.values.Width, t.values.Height
	for y := clip.Min.Y; y < clip.Max.Y; y++ {
		shades := t.shades[min((y-place.Min.Y)>>shift, height-1)*width:][:width]
		row := to.Pix[to.PixOffset(clip.Min.X, y):]
		for x := clip.Min.X - place.Min.X; x < clip.Max.X-place.Min.X; x++ {
			shade := shades[min(x>>shift, width-1)]
			colour := colours[shade]
			if colours == hues && shade != 0 {
				colour = 0xff000000 | (colour>>1&0x7f7f7f + uint32(row[2]>>1)*0x010101)
			}
			binary.LittleEndian.PutUint32(row, colour)
			row = row[4:]
		}
	}
}
