package band

import (
	"image"
	"slices"

	"github.com/bipole/bipole/internal/op"
)

// isClipped reports whether a cell is strewn with zeros, as dark ground is in a band whose dark end was clipped.
// The rim of a border starts about one run in each row.
func isClipped(size image.Point, samples []float32, stride int) bool {
	const runsInARow = 3
	runs := 0
	for y := range size.Y {
		row := samples[y*stride:][:size.X]
		for x := 1; x < len(row); x++ {
			if row[x] == 0 && row[x-1] != 0 {
				runs++
			}
		}
	}
	return runs > runsInARow*size.Y
}

// withoutShadows takes out of a border the runs that start at the image's edge and end on clipped ground.
// Those stay that are shaped like the outside of a swath, which takes in a corner and has a straight rim.
func (b *border) withoutShadows(cells []cell) *border {
	width, height := len(b.Columns.Starts)-1, len(b.Rows.Starts)-1
	// The last cell of a row or a column may be too narrow to tell.
	cellOf := func(place, length int) int { return max(min(place, length-cellSize/2), 0) / cellSize }
	clippedAt := func(x, y int) bool {
		return cells[cellOf(y, height)*op.CeilDiv(width, cellSize)+cellOf(x, width)].clipped
	}
	return &border{
		b.Rows.withoutShadows(width, func(y, x int) bool { return clippedAt(x, y) }),
		b.Columns.withoutShadows(height, clippedAt),
	}
}

func (r runs) withoutShadows(length int, clippedAt func(line, place int) bool) runs {
	lines := len(r.Starts) - 1
	leading, trailing := make([]int, lines), make([]int, lines)
	for line := range lines {
		for _, run := range r.of(line) {
			if run.first() == 0 {
				leading[line] = run.end()
			}
			if run.end() == length {
				trailing[line] = length - run.first()
			}
		}
	}
	swathStarts, swathEnds := nearCorners(leading), nearCorners(trailing)
	kept := runs{Starts: make([]int32, 1, len(r.Starts))}
	for line := range lines {
		for _, run := range r.of(line) {
			leads, trails := run.first() == 0, run.end() == length
			shadow := leads && !trails && !swathStarts(line) && clippedAt(line, run.end()) ||
				trails && !leads && !swathEnds(line) && clippedAt(line, run.first()-1)
			if !shadow {
				kept.Runs = append(kept.Runs, run)
			}
		}
		kept.Starts = append(kept.Starts, int32(len(kept.Runs)))
	}
	return kept
}

// nearCorners takes the depth of the zeros in each line along one edge, and tells the lines in which they are border.
func nearCorners(depths []int) func(line int) bool {
	backwards := slices.Clone(depths)
	slices.Reverse(backwards)
	first, last := straightRim(depths), straightRim(backwards)
	return func(line int) bool { return line < first || line >= len(depths)-last }
}

// straightRim is how many of the first lines have zeros, or 0 if those end raggedly, as a shadow does that fades into speckle.
func straightRim(depths []int) int {
	const apart, mostBend = 4, 4 // lines, which is past a grain of speckle; pixels
	if end := slices.Index(depths, 0); end >= 0 {
		depths = depths[:end]
	}
	straight, all := 0, 0
	for i := apart; i+apart < len(depths); i++ {
		if bend := depths[i-apart] - 2*depths[i] + depths[i+apart]; max(bend, -bend) <= mostBend {
			straight++
		}
		all++
	}
	if 2*straight <= all {
		return 0
	}
	return len(depths)
}
