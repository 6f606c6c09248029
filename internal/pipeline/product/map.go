package product

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bipole/bipole/internal/mapping/earth"
	"github.com/bipole/bipole/internal/mapping/terrain"
	"github.com/bipole/bipole/internal/mapping/warp"
	"github.com/bipole/bipole/internal/op"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/sentinel1"
	"github.com/bipole/bipole/internal/tile"
)

// mapping is a product's map, as it is laid out.
type mapping struct {
	grid           warp.Grid
	plan           *warp.Plan // nil if only the headers are read
	notices        []string
	heights, geoid string // those that are used
}

// layOut finds the ground under the product, and plans its map. For headers alone it reads no heights.
func (r *run) layOut(ctx context.Context, memory int64) (*mapping, error) {
	request, dem := r.chain.Map.Request, r.chain.dem
	request.Region, request.Flatten = r.Engine.Options.Region, r.chain.flattens()
	if len(request.Layers()) > 0 && pipeline.IsPicture(r.Output) {
		return nil, errors.New("a PNG shows backscatter alone: write a .tif for the other bands")
	}
	radar, err := r.product.Geometry()
	if err != nil {
		return nil, err
	}
	ground := terrain.Coarse(radar.CoarseHeightAt)
	if dem != nil {
		if r.product.ground, err = dem.Under(ctx, warp.Request{}.Footprint(radar), memory); err != nil {
			return nil, err
		}
		if r.Depth != pipeline.HeadersOnly {
			ground = r.product.ground
		}
	}
	m := &mapping{}
	if m.grid, err = gridFor(radar, ground, request, r.Engine.Options.Size); err != nil || r.Depth == pipeline.HeadersOnly {
		return m, err
	}
	if m.plan, err = warp.NewPlan(ctx, radar, ground, m.grid); err != nil {
		return nil, err
	}
	if ground.HasRelief() && !m.plan.Covered && request.Bounds == nil && request.Region.Empty() {
		return nil, dem.Misses(request.Footprint(radar))
	}
	m.heights, m.geoid = ground.Describe()
	r.product.Metadata["TERRAIN_HEIGHTS"], r.product.Metadata["TERRAIN_GEOID"] = m.heights, m.geoid
	doubts, err := doubtsOf(radar, ground, request)
	m.notices = slices.Concat(ground.Notices, m.grid.Notices, doubts)
	return m, err
}

// doubtsOf says what speaks against the heights under a map.
func doubtsOf(radar *sentinel1.Geometry, ground *terrain.Ground, request warp.Request) ([]string, error) {
	if !ground.HasRelief() {
		return []string{"without --dem, the product's own coarse heights are used: ground lies 1 to 3 m off for each metre that they are wrong"}, nil
	}
	box := request.Footprint(radar)
	if request.Bounds != nil {
		box = *request.Bounds
	}
	ofTiles, err := ground.CompareTiles(box)
	if err != nil {
		return nil, err
	}
	const reach = 25e3 // metres; a small map has no point of the grid in it
	ofSpots, err := ground.CompareSpots(slices.DeleteFunc(slices.Clone(radar.Spots), func(s earth.Spot) bool { return !box.Grow(reach).Holds(s.Place) }))
	return append(ofTiles, ofSpots...), err
}

// gridFor is the grid of a request. A picture of a size needs no finer one than twice that.
func gridFor(radar *sentinel1.Geometry, ground *terrain.Ground, request warp.Request, size int) (warp.Grid, error) {
	grid, err := warp.NewGrid(radar, ground, request)
	longer := max(grid.Width, grid.Height)
	if err != nil || size == 0 || request.Spacing != 0 || longer <= 4*size {
		return grid, err
	}
	request.Spacing = radar.Spacing * float64(min(longer/(2*size), 100))
	return warp.NewGrid(radar, ground, request)
}

// limits sets aside the memory for the rows of the image that wait for a map. Lower tiles make fewer wait.
func (r *run) limits() (tiler.Limits, error) {
	limits := r.Engine.Limits()
	if r.mapping == nil {
		return limits, nil
	}
	plan, all := r.mapping.plan, limits.Memory
	height := tiler.UsualSide
	switch {
	case r.chain.Model == nil:
		height = r.in.Windows().Size.Y
	case limits.Side != 0:
		height = op.RoundUp(limits.Side, tile.Align)
	default:
		for height > tiler.BlockSide && plan.Holds(height) > all/2 {
			height /= 2
			limits.Side = height
		}
	}
	limits.Held, limits.Tallest, limits.BusySink = plan.Holds(height), tiler.UsualSide, true
	limits.Memory, limits.Worker = all-limits.Held, limits.Worker+plan.WorkerBytes()
	if least := limits.Worker + pipeline.WindowBytes; limits.Memory < least {
		return limits, fmt.Errorf("the rows that wait for the map take %v, and the memory budget leaves %v: give more --memory, or --bounds",
			bytesize.Size(limits.Held), bytesize.Size(max(all-least, 0)))
	}
	return limits, nil
}
