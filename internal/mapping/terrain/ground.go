// Package terrain gives the ground's height above the ellipsoid, from an elevation model (DEM) and a geoid.
package terrain

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/bipole/bipole/internal/crs"
	"github.com/bipole/bipole/internal/gdalname"
	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/raster"
)

// mostSheets bounds the files that are open at once.
const mostSheets = 1000

// DEM is a file, a VRT or a folder of tiles, which serves any number of scenes. It is safe for concurrent use.
type DEM struct {
	path, geoid string
	network     bool
	notices     []string

	lock  sync.Mutex
	tiles []*tile
}

// FindDEM lists a DEM's files. geoid is a file, NoGeoid, or empty to look among PROJ's files.
// network lets those files read what they name on a server.
func FindDEM(path, geoid string, network bool) (*DEM, error) {
	d := &DEM{path: path, geoid: geoid, network: network}
	if err := d.listTiles(); err != nil {
		return nil, fmt.Errorf("the DEM %w", err)
	}
	return d, nil
}

// Ground is the terrain of one scene. Its height is a smooth base, which is solved at the
// nodes of a mesh, plus a relief that is read for each sample. It is safe for concurrent use.
type Ground struct {
	Notices []string

	listing     string   // the VRT that names the DEM's files, if one does
	layers      []string // files under the scene that proved to be no heights
	dem, geoid  mosaic
	ellipsoidal bool                      // the DEM's heights include the geoid's
	coarse      func(earth.Place) float64 // in place of all else
}

// Coarse is ground without relief, whose base is given.
func Coarse(height func(earth.Place) float64) *Ground { return &Ground{coarse: height} }

// Under opens the part of the DEM that a scene may need, with memory bytes for caches. The caller closes it.
func (d *DEM) Under(ctx context.Context, scene earth.Box, memory int64) (*Ground, error) {
	g := &Ground{Notices: slices.Clone(d.notices)}
	if isVRT(d.path) && !gdalname.Is(d.path) {
		g.listing = d.path
	}
	err := d.openSheets(ctx, g, scene, memory*3/4)
	if err == nil {
		err = g.openGeoid(ctx, d.geoid, raster.ReadOptions{Memory: memory / 4, Network: d.network})
	}
	if err != nil {
		return nil, errors.Join(err, g.Close())
	}
	return g, nil
}

func (d *DEM) openSheets(ctx context.Context, g *Ground, scene earth.Box, memory int64) error {
	d.lock.Lock()
	defer d.lock.Unlock()
	// Hills beside the scene lay over into it, and shade it.
	reaches := func(box *earth.Box, margin float64) bool {
		if box == nil {
			return true
		}
		_, ok := box.Within(scene.Grow(margin))
		return ok
	}
	const margin = 30e3
	boxes := map[*tile]*earth.Box{} // of those that are opened
	candidates, others := 0, &projections{scene: scene, known: map[string]crs.Projection{}}
	for _, t := range d.tiles {
		if reaches(t.box, margin) {
			candidates++
		}
	}
	for _, t := range d.tiles {
		if !reaches(t.box, margin) {
			continue
		}
		s, err := openSheet(ctx, *t, others, raster.ReadOptions{Memory: memory / int64(min(candidates, 64)), Network: d.network})
		if errors.Is(err, errFarOff) {
			continue
		}
		if err != nil && t.beside != nil && ctx.Err() == nil {
			g.Notices = append(g.Notices, fmt.Sprintf("a file that is named as a layer of the DEM is left out: %v", err))
			continue
		}
		if err != nil {
			return fmt.Errorf("the DEM %w", cmp.Or(ctx.Err(), err))
		}
		if !s.local {
			t.box = new(s.box)
		}
		boxes[t] = &s.box
		switch {
		case !reaches(&s.box, margin):
			s.Close()
		case boxes[t.beside] != nil && sameGround(*boxes[t.beside], s.box):
			g.layers = append(g.layers, s.files...)
			s.Close()
		default:
			g.dem = append(g.dem, s)
		}
		if len(g.dem) > mostSheets {
			return fmt.Errorf("the DEM %s has more than %d tiles under the scene: merge them with gdalwarp", gdalname.Public(d.path), mostSheets)
		}
	}
	if !slices.ContainsFunc(g.dem, func(s *sheet) bool { return reaches(&s.box, 0) }) {
		return d.Misses(scene)
	}
	g.ellipsoidal = g.dem[0].ellipsoidal()
	if i := slices.IndexFunc(g.dem, func(s *sheet) bool { return s.ellipsoidal() != g.ellipsoidal }); i >= 0 {
		return fmt.Errorf("the DEM has some tiles above the ellipsoid, and some above the geoid, such as %s and %s: keep one kind", g.dem[0].name, g.dem[i].name)
	}
	if i := slices.IndexFunc(g.dem, func(s *sheet) bool { return s.doubt != "" }); i >= 0 {
		g.Notices = append(g.Notices, fmt.Sprintf("the DEM %s: %s, so it is read as %s", g.dem[i].name, g.dem[i].doubt, strings.TrimPrefix(g.dem[i].describe(), "in ")))
	}
	return ctx.Err()
}

// Misses is the error for a scene that the DEM has no height for.
func (d *DEM) Misses(scene earth.Box) error {
	return fmt.Errorf("the DEM %s misses the scene, which lies in %v (west, south, east, north): give one that covers it, or for open sea leave out --dem", gdalname.Public(d.path), scene)
}

func (g *Ground) openGeoid(ctx context.Context, path string, options raster.ReadOptions) (err error) {
	if strings.EqualFold(path, NoGeoid) {
		if first := g.dem[0]; first.Heights.Above == crs.Geoid {
			g.Notices = append(g.Notices, "the DEM is "+first.describe()+", but no geoid is added: leave out --geoid none, unless that is wrong")
		}
		return nil
	}
	if g.ellipsoidal && path != "" {
		g.Notices = append(g.Notices, "the DEM says that its heights are above the ellipsoid, so the geoid gives only the sea's level")
	}
	if path == "" {
		if path, err = findGeoid(g.dem[0].Heights.Name); err != nil && g.ellipsoidal {
			return nil
		} else if err != nil {
			return err
		}
	}
	s, err := openSheet(ctx, tile{path: path}, nil, options)
	if err != nil {
		return fmt.Errorf("the geoid %w", err)
	}
	g.geoid = mosaic{s}
	return nil
}

// Describe says which heights and which geoid are used, with no folder in the files' names.
func (g *Ground) Describe() (heights, geoid string) {
	if !g.HasRelief() {
		return "the product's own, in metres above the ellipsoid", NoGeoid
	}
	heights, geoid = filepath.Base(g.dem[0].name), NoGeoid
	if len(g.dem) > 1 {
		heights += fmt.Sprintf(" and %d more", len(g.dem)-1)
	}
	var kinds []string
	for _, s := range g.dem {
		if kind := s.describe(); !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	if g.geoid != nil && !g.ellipsoidal {
		geoid = filepath.Base(g.geoid[0].name)
	}
	heights += ", " + strings.Join(kinds, ", or ")
	if len(g.layers) > 0 {
		heights += fmt.Sprintf(" (other layers, such as %s, are left out)", filepath.Base(g.layers[0]))
	}
	return heights, geoid
}

// HasRelief reports whether there is a DEM.
func (g *Ground) HasRelief() bool { return g.dem != nil }

// FinestCell is the least distance between the rows of any of the DEM's files, in metres.
func (g *Ground) FinestCell() float64 {
	finest := math.Inf(1)
	for _, s := range g.dem {
		finest = min(finest, s.cellMetres())
	}
	return finest
}

// Base is the smooth part of the height, at each node of a mesh.
func (g *Ground) Base(mesh *Mesh) ([]float64, error) {
	if g.coarse == nil && !g.ellipsoidal {
		return g.undulation(mesh)
	}
	base := make([]float64, len(mesh.Places))
	for i := 0; i < len(base) && g.coarse != nil; i++ {
		base[i] = g.coarse(mesh.Places[i])
	}
	return base, nil
}

// undulation is the geoid's height at each node.
func (g *Ground) undulation(mesh *Mesh) ([]float64, error) {
	base := make([]float64, len(mesh.Places))
	if g.geoid == nil {
		return base, nil
	}
	across, down := mesh.Across(), len(base)/mesh.Across()
	nodes := NewMesh(across, down, 1, func(x, y float64) earth.Place {
		return mesh.Places[min(int(y), down-1)*across+min(int(x), across-1)]
	})
	heights := make([]float32, len(base))
	if err := g.geoid.sample(&nodes, heights); err != nil {
		return nil, err
	}
	for i, h := range heights {
		const most = 150 // metres; the geoid lies between -107 and 86
		if p := mesh.Places[i].Near(0); !(h > -most && h < most) {
			return nil, fmt.Errorf("the geoid %s has no sound height at longitude %.2f, latitude %.2f", g.geoid[0].name, p.Lon, p.Lat)
		}
		base[i] = float64(h)
	}
	return base, nil
}

// sea is the relief where the DEM has none.
func (g *Ground) sea(mesh *Mesh) (float64, error) {
	if !g.ellipsoidal {
		return 0, nil
	}
	heights, err := g.undulation(mesh)
	if err != nil {
		return 0, err
	}
	return (slices.Min(heights) + slices.Max(heights)) / 2, nil
}

// Span bounds the relief of a mesh, without sampling it.
func (g *Ground) Span(mesh *Mesh) (Span, error) {
	s, err := g.dem.span(mesh)
	if err != nil || !s.Holes {
		return s, err
	}
	sea, err := g.sea(mesh)
	return s.with(Span{Low: sea, High: sea}), err
}

// Relief fills heights with the relief of a mesh's samples. If gaps is not nil, it marks those that are taken as sea.
func (g *Ground) Relief(mesh *Mesh, heights []float32, gaps []bool) error {
	clear(gaps)
	if g.dem == nil {
		clear(heights)
		return nil
	}
	if err := g.dem.sample(mesh, heights); err != nil {
		return err
	}
	first := slices.IndexFunc(heights, func(h float32) bool { return h != h })
	if first < 0 {
		return nil
	}
	sea, err := g.sea(mesh)
	for i := first; i < len(heights); i++ {
		if heights[i] != heights[i] {
			heights[i] = float32(sea)
			if gaps != nil {
				gaps[i] = true
			}
		}
	}
	return err
}

// Files lists the files on disk that are read.
func (g *Ground) Files() (files []string) {
	if g.listing != "" {
		files = append(files, g.listing)
	}
	for _, s := range slices.Concat(g.dem, g.geoid) {
		files = append(files, s.files...)
	}
	return append(files, g.layers...)
}

// Close frees the files.
func (g *Ground) Close() (err error) {
	for _, s := range slices.Concat(g.dem, g.geoid) {
		err = errors.Join(err, s.Close())
	}
	return err
}
