package gdal

import (
	"errors"
	"io"
	"testing"

	"github.com/bipole/bipole/raster/internal/web"
)

func TestAProgramIsStoppedWhenItsTransferBreaks(t *testing.T) {
	stopped := make(chan struct{})
	log := &transferLog{stop: func() { close(stopped) }}
	_, _ = io.WriteString(log, "Host: a\n* transfer clo")
	_, _ = io.WriteString(log, "sed with 9 bytes remaining to read\n")
	if !errors.Is(log.failure(), web.ErrDropped) {
		t.Fatalf("got %v", log.failure())
	}
	<-stopped
}
