package auto_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/bipole/bipole/auto"
	"github.com/bipole/bipole/compute"
	"github.com/bipole/bipole/models/despeckle"
)

func ExampleOpen() {
	ctx := context.Background()
	device, err := auto.Open(ctx, auto.Options{Model: "despeckle"})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()

	even := compute.Image{Width: 8, Height: 8, Planes: 1, Pix: slices.Repeat([]float32{0.25}, 64)}
	clean, err := despeckle.Filter(ctx, device, even, despeckle.Defaults())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, on a software driver: %v\n", clean.At(4, 4, 0), device.Info().Software)
	// Output: 0.25, on a software driver: false
}
