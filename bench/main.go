// Command bench measures bipole beside its peers, as ratios from one run.
// `make bench` runs it from the module's root, on Linux. It needs bin/bipole,
// Orfeo ToolBox, and a C++ compiler with OpenCV.
//
//	go run ./bench [orfeo] [scale] [opencv] [stack] [scene] [flatten] [counts]
//
// With no name it runs the first four. scene and flatten each write 2.5 to 4 GB of temporary files.
// counts times nothing, and needs none of those programs: it rewrites the manual's table of a GPU's work.
package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"os/signal"
)

var parts = map[string]func(ctx context.Context, folder string) error{
	"orfeo": besideOrfeo, "scale": scaling, "opencv": besideOpenCV, "stack": stacks, "scene": fullScene, "flatten": flattening, "counts": rewriteCounts,
}

func main() {
	log.SetFlags(0)
	names := os.Args[1:]
	if len(names) == 0 {
		names = []string{"orfeo", "scale", "opencv", "stack"}
	}
	if err := run(names); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(names []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	folder, err := os.MkdirTemp("", "bipole-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(folder)
	for _, name := range names {
		part, ok := parts[name]
		if !ok {
			return fmt.Errorf("unknown part %q: choose from orfeo, scale, opencv, stack, scene, flatten, counts", name)
		}
		if err := part(ctx, folder); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
