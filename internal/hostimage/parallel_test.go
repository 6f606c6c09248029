package hostimage

import (
	"slices"
	"testing"
)

func TestCopyInPiecesIsCopy(t *testing.T) {
	from := make([]float32, 1<<20+77)
	for i := range from {
		from[i] = float32(i)
	}
	for _, length := range []int{0, 5, len(from) - 9, len(from) + 9} {
		got, want := make([]float32, length), make([]float32, length)
		Copy(got, from)
		copy(want, from)
		if !slices.Equal(got, want) {
			t.Errorf("into %d samples, the copy differs", length)
		}
	}
}
