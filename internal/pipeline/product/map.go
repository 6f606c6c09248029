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
	"github.com/bipole/bipole/internal/outfile"
	"github.com/bipole/bipole/internal/pipeline"
	"github.com/bipole/bipole/internal/pipeline/bytesize"
	"github.com/bipole/bipole/internal/pipeline/tiler"
	"github.com/bipole/bipole/internal/tile"
)

// mapping is a map, as it is laid out.
type mapping struct {
	grid           warp.Grid
	outline        warp.Outline // of its data, if a STAC item is wanted
	notices        []string
	heights, geoid string // those that are used
}

// layOut finds the ground under the slices, and plans their map. For headers alone it reads no heights.
func (r *run) layOut(ctx context.Context, memory int64) (err error) {
	request := r.chain.Map.Request
	request.Region, request.Flatten = r.Engine.Options.Region, r.chain.flattens()
	if len(request.Layers()) > 0 && pipeline.IsPicture(r.Output) {
		return errors.New("a PNG shows backscatter alone: write a .tif for the other bands")
	}
	if r.chain.Map.STAC && r.Output != "" && outfile.CheckExtension(r.Output, ".tif", ".tiff") != nil {
		return errors.New("a STAC item describes a GeoTIFF: write a .tif, or leave out --stac")
	}
	scene, err := r.coarseScene()
	if err != nil {
		return err
	}
	if r.chain.dem != nil {
		ground, err := r.chain.dem.Under(ctx, warp.Request{}.Footprint(scene.Radars()...), memory)
		if err != nil {
			return err
		}
		defer func() { r.slices[0].ground = ground }() // once it is known which is the first
		for i := 0; i < len(scene) && r.Depth != pipeline.HeadersOnly; i++ {
			scene[i].Ground = ground
		}
	}
	r.mapping = &mapping{}
	if r.mapping.grid, err = gridFor(ctx, scene, request, r.Engine.Options.Size); err != nil || r.Depth == pipeline.HeadersOnly {
		return err
	}
	return r.planMap(ctx, scene, request)
}

// coarseScene is the slices on their own heights.
func (r *run) coarseScene() (scene warp.Scene, err error) {
	for _, s := range r.slices {
		radar, err := s.Geometry()
		if err != nil {
			return nil, r.blame(s, err)
		}
		s.radar = radar
		scene = append(scene, warp.Slice{Radar: radar, Ground: terrain.Coarse(radar.CoarseHeightAt)})
		if first := scene[0].Radar; radar.Spacing != first.Spacing {
			return nil, fmt.Errorf("its pixels are of %g m, and those of %s of %g m: join slices of one resolution", first.Spacing, s.path, radar.Spacing)
		}
	}
	return scene, nil
}

// planMap plans each slice that lies on the map, and drops the others.
func (r *run) planMap(ctx context.Context, scene warp.Scene, request warp.Request) error {
	m, ground := r.mapping, scene[0].Ground
	plans, err := warp.NewPlans(ctx, scene, m.grid)
	if err != nil {
		return err
	}
	covered := false
	for i, plan := range plans {
		r.slices[i].plan, covered = plan, covered || plan != nil && plan.Covered
	}
	if ground.HasRelief() && !covered && request.Bounds == nil && request.Region.Empty() {
		return r.chain.dem.Misses(request.Footprint(scene.Radars()...))
	}
	m.heights, m.geoid = ground.Describe()
	doubts, err := doubtsOf(scene, request)
	m.notices = slices.Concat(ground.Notices, m.grid.Notices, doubts)
	return errors.Join(err, r.dropUnplanned())
}

// doubtsOf says what speaks against the heights under a map.
func doubtsOf(scene warp.Scene, request warp.Request) ([]string, error) {
	ground := scene[0].Ground
	if !ground.HasRelief() {
		return []string{"without --dem, the product's own coarse heights are used: ground lies 1 to 3 m off for each metre that they are wrong"}, nil
	}
	box := request.Footprint(scene.Radars()...)
	if request.Bounds != nil {
		box = *request.Bounds
	}
	ofTiles, err := ground.CompareTiles(box)
	if err != nil {
		return nil, err
	}
	const reach = 25e3 // metres; a small map has no point of the grid in it
	var spots []earth.Spot
	for _, s := range scene {
		spots = append(spots, s.Radar.Spots...)
	}
	ofSpots, err := ground.CompareSpots(slices.DeleteFunc(spots, func(s earth.Spot) bool { return !box.Grow(reach).Holds(s.Place) }))
	return append(ofTiles, ofSpots...), err
}

// gridFor is the grid of a request. A picture of a size needs no finer one than twice that.
func gridFor(ctx context.Context, scene warp.Scene, request warp.Request, size int) (warp.Grid, error) {
	grid, err := warp.NewGrid(ctx, scene, request)
	longer := max(grid.Width, grid.Height)
	if err != nil || size == 0 || request.Spacing != 0 || longer <= 4*size {
		return grid, err
	}
	request.Spacing = scene[0].Radar.Spacing * float64(min(longer/(2*size), 100))
	return warp.NewGrid(ctx, scene, request)
}

// limits sets aside the memory for the rows of the image that wait for a map. Lower tiles make fewer wait.
func (r *run) limits(s *slice) (tiler.Limits, error) {
	limits := r.Engine.Limits()
	if r.mapping == nil {
		return limits, nil
	}
	plan, all := s.plan, limits.Memory
	height := tiler.UsualSide
	switch {
	case r.chain.Model == nil:
		height = s.in.Windows().Size.Y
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
