// Package viewer is all of bipole-view but its window: it takes keys and the mouse,
// computes what is in sight in the background, and draws frames.
package viewer

import (
	"context"
	"fmt"
	"image"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/internal/pipeline/infile"
)

// Options say what to show.
type Options struct {
	Path  string
	Read  infile.Options
	Model string   // enhance, despeckle or texture
	Set   []string // its parameters, as name=value

	Commands, Messages io.Writer
	// Wake is called from any goroutine when there is a new frame to draw, and never after Close.
	Wake func()
}

// Check reports options that are wrong for any file.
func (o Options) Check() error {
	if err := o.Read.Units.Check(); err != nil {
		return err
	}
	_, err := o.settings()
	return err
}

func (o Options) settings() (*settings, error) {
	at := slices.IndexFunc(models, func(m *model) bool { return m.name == o.Model })
	if at < 0 {
		return nil, fmt.Errorf("unknown model %q: choose from enhance, despeckle, texture", o.Model)
	}
	s := newSettings(models[at])
	return s, s.assign(o.Set...)
}

// Viewer is for one goroutine, the window's.
type Viewer struct {
	options  Options
	stop     context.CancelFunc
	channels []*channel
	pool     *pool

	band     int // among channels
	settings *settings
	kept     map[*model]*settings
	camera   camera
	moved    bool    // until then, the scene is fitted to the window
	wipe     float64 // the share of the width that shows the input
	filling  *filling
	pointer  pointer
	help     bool
	notice   string // the outcome of the last key
	done     bool

	input, result *layer
	asked         demand
	left          int
	failure       error

	frame *image.RGBA
	pen   *pen
}

// demand is all that decides which tiles are wanted.
type demand struct {
	input, result *layer
	camera        camera
	wipe          int
}

// Open opens a scene and surveys its first band. Resize must come before the first frame.
func Open(ctx context.Context, device compute.Device, options Options) (*Viewer, error) {
	first, err := options.settings()
	if err != nil {
		return nil, err
	}
	options.Read.Memory = readerBytes
	file, err := infile.Open(ctx, options.Path, options.Read)
	if err != nil {
		return nil, err
	}
	life, stop := context.WithCancel(ctx)
	v := &Viewer{
		options: options, stop: stop, settings: first, kept: map[*model]*settings{first.model: first},
		camera: camera{scene: image.Pt(file.Info.Width, file.Info.Height)}, wipe: 0.5,
		pool: newPool(min(max(device.Info().Lanes, 2), 8), newCache(cacheBytes), options.Wake),
	}
	opened := &scene{file, device, life}
	for _, index := range file.Chosen {
		v.channels = append(v.channels, &channel{scene: opened, index: index})
	}
	if _, err := v.channel().backscatter(); err != nil {
		v.Close()
		return nil, infile.Blame(options.Path, err)
	}
	v.relayer()
	return v, nil
}

// Close stops the work and closes the file.
func (v *Viewer) Close() {
	v.stop()
	v.pool.close()
	v.channel().Close()
}

// Done reports that the user has asked to leave.
func (v *Viewer) Done() bool { return v.done }

// Busy reports that the last frame was not the final one.
func (v *Viewer) Busy() bool { return v.left > 0 || v.filling != nil }

// Pause is how long after the last frame another is due without any event, or 0 if none is.
func (v *Viewer) Pause() time.Duration {
	if v.filling == nil || v.left > 0 {
		return 0
	}
	return max(time.Until(v.filling.due), time.Millisecond)
}

// Title is for the window.
func (v *Viewer) Title() string {
	return strings.ToValidUTF8(filepath.Base(v.options.Path), "?") + " - " + v.settings.name + " - bipole-view"
}

// Resize gives the window's size in pixels, and the factor by which the display enlarges text.
func (v *Viewer) Resize(size image.Point, scale float64) {
	if v.pen == nil || v.pen.scale != scale {
		v.pen = newPen(scale)
	}
	if v.frame == nil || v.frame.Rect.Max != size {
		v.frame = image.NewRGBA(image.Rectangle{Max: size})
	}
	v.camera.port = image.Pt(size.X, max(0, size.Y-v.pen.barHeight()))
	if !v.moved {
		v.camera.fit()
	}
}

func (v *Viewer) channel() *channel { return v.channels[v.band] }

// relayer follows a change of band or settings. A layer that is unchanged keeps what it has prepared.
func (v *Viewer) relayer() {
	if input := v.channel().inputLayer(); v.input == nil || input.id != v.input.id {
		v.input = input
	}
	if result := v.settings.layer(v.channel()); v.result == nil || result.id != v.result.id {
		v.result, v.filling = result, nil
	}
}

func (v *Viewer) wipeColumn() int { return int(v.wipe*float64(v.camera.port.X) + 0.5) }

// resultSide is the part of the screen to the right of the wipe.
func (v *Viewer) resultSide() image.Rectangle {
	return image.Rectangle{image.Pt(v.wipeColumn(), 0), v.camera.port}
}

// areas lists the tiles of a layer that a part of the screen shows.
func (v *Viewer) areas(l *layer, part image.Rectangle) []image.Rectangle {
	sight := v.camera.toScene(part)
	if l.whole && !sight.Empty() {
		return []image.Rectangle{v.camera.part()}
	}
	return v.camera.tiles(sight)
}

func (v *Viewer) key(l *layer, area image.Rectangle) tileKey {
	if l.whole {
		return tileKey{l.id, area, 0} // bounded in size, and too slow to compute again for each zoom
	}
	return tileKey{l.id, area, max(v.camera.level, 0)}
}

// ask tells the pool what is in sight, and notes how far it has come.
func (v *Viewer) ask() {
	wanted := demand{v.input, v.result, v.camera, v.wipeColumn()}
	if v.filling != nil {
		wanted.result = v.filling.next
	}
	if wanted != v.asked {
		var jobs []job
		// The input comes first, as it is quick, and in the order of the file's rows.
		for _, area := range v.areas(v.input, image.Rectangle{Max: v.camera.port}) {
			jobs = append(jobs, job{v.key(v.input, area), v.input.compute})
		}
		for _, area := range v.camera.centreFirst(v.areas(wanted.result, v.resultSide())) {
			jobs = append(jobs, job{v.key(wanted.result, area), wanted.result.compute})
		}
		v.pool.want(jobs)
		v.asked = wanted
	}
	before := v.failure
	if v.left, v.failure = v.pool.progress(); v.failure != nil {
		v.filling = nil
		if before == nil {
			fmt.Fprintln(v.options.Messages, "bipole-view:", infile.Blame(v.options.Path, v.failure))
		}
	}
}

// Frame starts the work that is now needed, and draws what there is. The image is reused by the next call.
func (v *Viewer) Frame() *image.RGBA {
	v.ask()
	if v.filling != nil && v.left == 0 && v.advanceFilling(time.Now()) {
		v.ask()
	}
	found := v.paintScene(v.frame)
	v.paintWipe()
	v.paintBar(found)
	if v.help {
		v.paintHelp()
	}
	return v.frame
}
