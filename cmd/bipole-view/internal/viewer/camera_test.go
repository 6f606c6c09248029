package viewer

import (
	"image"
	"testing"

	"pgregory.net/rapid"
)

func TestTilesCoverWhatIsInSightAndNoMore(t *testing.T) {
	point := func(t *rapid.T, most image.Point) image.Point {
		return image.Pt(rapid.IntRange(0, most.X-1).Draw(t, "x"), rapid.IntRange(0, most.Y-1).Draw(t, "y"))
	}
	check := rapid.Custom(func(t *rapid.T) [4]image.Point {
		scene, port := point(t, image.Pt(30000, 20000)).Add(image.Pt(1, 1)), point(t, image.Pt(2000, 1200)).Add(image.Pt(1, 1))
		return [4]image.Point{scene, port, point(t, scene), point(t, port)}
	})
	for seed := range 300 {
		drawn := check.Example(seed)
		c := camera{drawn[0], drawn[1], nearestLevel + seed%(farthestLevel-nearestLevel+1), float64(drawn[2].X), float64(drawn[2].Y)}
		port, covered := image.Rectangle{Max: c.port}, 0
		tiles := c.centreFirst(c.tiles(c.toScene(port)))
		for _, tile := range tiles {
			shown := c.toScreen(tile).Intersect(port)
			covered += shown.Dx() * shown.Dy()
			if shown.Empty() {
				t.Fatalf("%#v: %v is out of sight", c, tile)
			}
		}
		if scene := c.toScreen(image.Rectangle{Max: c.scene}).Intersect(port); covered != scene.Dx()*scene.Dy() {
			t.Fatalf("%#v: the tiles cover %d pixels of %v", c, covered, scene)
		}
		if len(tiles) > 0 && !drawn[2].In(tiles[0].Inset(-tileSide/2)) {
			t.Fatalf("%#v: %v comes first", c, tiles[0])
		}
		if part := c.part(); len(tiles) > 0 && (part.Dx() > partSide || part.Dy() > partSide || !part.In(image.Rectangle{Max: c.scene}) || !part.Overlaps(c.toScene(port))) {
			t.Fatalf("%#v: the part for texture is %v", c, part)
		}
	}
}

func TestZoomKeepsThePlaceUnderTheMouse(t *testing.T) {
	c := camera{scene: image.Pt(25000, 17000), port: image.Pt(1280, 800)}
	c.fit()
	if c.String() != "1:32" {
		t.Fatalf("the scene is fitted at %v", c)
	}
	mouse := image.Rect(700, 300, 701, 301)
	before := c.toScene(mouse)
	c.zoomTo(-99, mouse.Min)
	if c.String() != "32:1" || !c.toScene(mouse).In(before.Inset(-32)) {
		t.Errorf("at %v the mouse is on %v, and was on %v", c, c.toScene(mouse), before)
	}
	c.pan(image.Pt(-1<<30, 1<<30))
	if c.toScene(image.Rectangle{Max: c.port}).Empty() {
		t.Error("the scene can be panned out of sight")
	}
}
